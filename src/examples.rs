//! The programs of `examples/`, built into the binary so that it can show them anywhere.

use std::path::Path;
use std::rc::Rc;

use crate::program::{Error, read_source};
use crate::source::{Diagnostic, ErrorKind, Source};

/// One of the built-in programs.
#[derive(Clone, Copy)]
pub struct Example {
    /// The name of its file, whose extension gives its language.
    pub file: &'static str,
    pub text: &'static str,
}

/// A slice of [`Example`]s, with the text of each of these files read at compile time.
macro_rules! examples {
    ($($file:literal,)*) => {
        &[$(Example {
            file: $file,
            text: include_str!(concat!("../examples/", $file)),
        }),*]
    };
}

/// In the order in which a newcomer should read them.
static EXAMPLES: &[Example] = examples![
    "odd_even.grad",
    "accumulate.grad",
    "higher_order.grad",
    "far_failure.grad",
    "wrong_order.grad",
    "overload.grad",
    "sieve.grad",
    "interpreter.grad",
    "json.grad",
    "search_tree.grad",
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
    "monotonic.grift",
    "stream.grift",
    "average.grift",
    "spines.grad",
    "consistent.grad",
    "int_or_bool.grad",
    "forty_two.grad",
    "three_arrows.grad",
    "polyadhoc.grad",
    "through_arrow.grad",
    "two_failures.grad",
    "late_failure.grad",
    "even_dynamic.grad",
    "continuation.grad",
    "partial.grad",
    "union_branches.grad",
];

impl Example {
    pub fn all() -> impl ExactSizeIterator<Item = Example> {
        EXAMPLES.iter().copied()
    }

    /// The example whose file has this name, with its extension or without.
    pub fn named(name: &str) -> Option<Example> {
        Example::all().find(|example| example.file == name || example.stem() == name)
    }

    /// The error for a name that no example has.
    pub fn unknown(name: &str) -> Error {
        let error =
            Diagnostic::unplaced(ErrorKind::Static, format!("there is no example `{name}`"));
        error
            .suggesting(name, Example::all().map(Example::stem))
            .note("`castscope examples` lists them")
            .into()
    }

    /// The name of its file without the extension.
    pub fn stem(self) -> &'static str {
        self.file.split('.').next().unwrap_or(self.file)
    }

    /// The first line of its opening comment, without the comment's marks.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn summary(self) -> &'static str {
        let first_line = self.text.lines().next().unwrap_or_default();
        first_line.trim_start_matches(['(', '*', ';', ' '])
    }

    /// Its text, ready to be loaded.
    pub fn source(self) -> Rc<Source> {
        Rc::new(Source::new(self.file, self.text))
    }
}

/// A file, or else the built-in example of that name.
pub fn source_or_example(file: &Path) -> Result<Rc<Source>, Error> {
    if file.extension().is_none()
        && !file.exists()
        && let Some(example) = file.to_str().and_then(Example::named)
    {
        return Ok(example.source());
    }
    read_source(file)
}
