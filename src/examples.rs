//! The programs of `examples/`, built in.

use std::rc::Rc;

use crate::program::Error;
use crate::source::{Diagnostic, ErrorKind, Source};

#[derive(Clone, Copy)]
pub struct Example {
    pub file: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($file:literal,)*) => { &[$(Example { file: $file, text: include_str!(concat!("../examples/", $file)) }),*] };
}

/// In the order in which they teach.
static EXAMPLES: &[Example] = examples![
    "odd_even.grad",
    "accumulate.grad",
    "higher_order.grad",
    "far_failure.grad",
    "overload.grad",
    "sieve.grad",
    "tail_casts.gcl",
    "second_order.gcl",
    "blame_order.gcl",
    "through_dynamic.grad",
    "never_called.grad",
    "guarded_ref.grad",
    "gradual_union.grad",
    "int_to_float.grad",
    "masquerade.grad",
    "labels.grift",
    "sort.grift",
    "stream.grift",
    "average.grift",
    "spines.grad",
];

impl Example {
    pub fn all() -> impl ExactSizeIterator<Item = Example> {
        EXAMPLES.iter().copied()
    }

    /// With its extension or without.
    pub fn named(name: &str) -> Option<Example> {
        Example::all().find(|example| example.file == name || example.stem() == name)
    }

    pub fn unknown(name: &str) -> Error {
        let error =
            Diagnostic::unplaced(ErrorKind::Static, format!("there is no example `{name}`"));
        error
            .suggesting(name, Example::all().map(Example::stem))
            .note("`castscope examples` lists them")
            .into()
    }

    fn stem(self) -> &'static str {
        self.file.split('.').next().unwrap_or(self.file)
    }

    /// The first line of its opening comment.
    pub fn summary(self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches(['(', '*', ';', ' '])
    }

    pub fn source(self) -> Rc<Source> {
        Rc::new(Source::new(self.file, self.text))
    }
}
