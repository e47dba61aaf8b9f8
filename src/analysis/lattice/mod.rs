//! The typing lattice of Takikawa et al.'s "Is Sound Gradual Typing Dead?": every mix of the
//! top-level definitions with and without their annotations.
//!
//! A *configuration* is one such mix. The *baseline* is the program as written with its casts
//! erased, and a configuration's *overhead* is its cost divided by the baseline's.
//!
//! This file makes the program of a configuration. [`measure`] runs many of them, [`overheads`]
//! does the statistics, and [`present`] lays those out.

mod configuration;
mod measure;
mod overheads;
mod present;

use self::configuration::Configuration;
pub use self::measure::NoValue;
use crate::program::{Error, Options, Program, language_of};
use crate::source::{Source, Span};
use crate::syntax::{Erasure, parse};

/// A program's text, with what it takes to make any of its configurations. It holds no
/// [`Program`], so that threads can share it.
pub struct Lattice {
    source: Source,
    options: Options,
    definitions: Vec<AnnotatedDefinition>,
}

/// A top-level definition that has annotations.
struct AnnotatedDefinition {
    name: String,
    /// The edits that take its annotations out, in source order.
    erasures: Vec<Erasure>,
}

/// Digits that are not a configuration of the lattice.
#[derive(Debug, thiserror::Error)]
#[error(
    "a configuration is a 1 (typed) or a 0 (untyped) for each of: {}",
    .definitions.join(", ")
)]
pub struct BadConfiguration {
    definitions: Vec<String>,
}

impl Lattice {
    /// Every configuration runs under the cast system of `program`.
    pub fn of(program: &Program) -> Result<Lattice, Error> {
        let source = &program.source;
        let language = language_of(source, &program.options)?;
        let mut ast = parse(source, language).map_err(|error| Error::new(source, vec![error]))?;
        ast.erasures.sort_by_key(|erasure| erasure.span);

        // An imported file's definitions run first, and come later in the text.
        ast.definitions
            .sort_by_key(|definition| definition.span.start);
        let mut definitions = Vec::new();
        for definition in &ast.definitions {
            let erasures = erasures_within(&ast.erasures, definition.span);
            if !erasures.is_empty() {
                definitions.push(AnnotatedDefinition {
                    name: shown_name(&definition.name.text()).to_owned(),
                    erasures: erasures.to_vec(),
                });
            }
        }

        Ok(Lattice {
            source: (**source).clone(),
            options: Options {
                casts: Some(program.system.name.into()),
                ..program.options.clone()
            },
            definitions,
        })
    }

    /// Reads a configuration: a `1` or a `0` for each definition.
    pub fn configuration(&self, digits: &str) -> Result<Configuration, BadConfiguration> {
        Configuration::parse(digits, self.definitions.len()).ok_or_else(|| BadConfiguration {
            definitions: self.definition_names(),
        })
    }

    /// All the configurations if there are at most `max_count`. Otherwise that many: the untyped
    /// one, the typed one, and a sample drawn by `seed`.
    pub fn configurations(&self, max_count: usize, seed: u64) -> Vec<Configuration> {
        let definitions = self.definitions.len();
        match 1_usize.checked_shl(definitions as u32) {
            Some(count) if count <= max_count.max(2) => Configuration::all(definitions),
            _ => Configuration::sample(definitions, max_count, seed),
        }
    }

    /// The program's text in that configuration. Its lines keep their numbers.
    pub fn program(&self, configuration: &Configuration) -> String {
        let mut text = String::new();
        let mut copied_to = 0;
        for (index, definition) in self.definitions.iter().enumerate() {
            if !configuration.is_typed(index) {
                copied_to = self.push_untyped(definition, copied_to, &mut text);
            }
        }
        text + &self.source.own_text()[copied_to..]
    }

    /// Whether `text` is the [program](Lattice::program) of some configuration.
    pub fn has_program(&self, text: &str) -> bool {
        let mut rest = text;
        let mut matched_to = 0;
        for definition in &self.definitions {
            let mut untyped = String::new();
            let end = self.push_untyped(definition, matched_to, &mut untyped);
            let typed = &self.source.own_text()[matched_to..end];

            let Some(after) = rest.strip_prefix(typed).or(rest.strip_prefix(&untyped)) else {
                return false;
            };
            rest = after;
            matched_to = end;
        }
        rest == &self.source.own_text()[matched_to..]
    }

    /// Adds to `text` the source from the offset `start` through the last annotation of
    /// `definition`, with its annotations taken out. Gives the offset after that.
    fn push_untyped(
        &self,
        definition: &AnnotatedDefinition,
        start: usize,
        text: &mut String,
    ) -> usize {
        let mut copied_to = start;
        for erasure in &definition.erasures {
            let erased = erasure.span.range();
            // An annotation within one that has been taken out is gone already.
            let Some(kept) = self.source.own_text().get(copied_to..erased.start) else {
                continue;
            };
            copied_to = erased.end;
            text.push_str(kept);
            text.push_str(erasure.replacement);
            text.extend(self.source.own_text()[erased].matches('\n'));
        }
        copied_to
    }

    fn definition_names(&self) -> Vec<String> {
        self.definitions
            .iter()
            .map(|definition| definition.name.clone())
            .collect()
    }
}

/// Those of the sorted `erasures` that start within `span`.
fn erasures_within(erasures: &[Erasure], span: Span) -> &[Erasure] {
    let first = erasures.partition_point(|erasure| erasure.span.start < span.start);
    let end = erasures.partition_point(|erasure| erasure.span.start < span.end);
    &erasures[first..end]
}

/// The name of a pair pattern ends in a NUL and an offset, which only make it unique.
fn shown_name(name: &str) -> &str {
    name.split_once('\0').map_or(name, |(shown, _)| shown)
}
