//! The sections of a trace, which are its top-level fields: their seals, and their place in a file.
//!
//! A *seal* is a hash of a section's contents. It is taken over their JSON, which unlike their RON
//! has one spelling, so a trace may be reformatted and keep its seals.

use strum::{Display, VariantArray};

use super::format::{Seal, Trace};
use crate::source::{Source, Span};
use crate::support::Fnv;

/// A field of [`Trace`] that has a seal, in the order in which the seals are stored.
#[derive(Clone, Copy, Debug, Display, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Section {
    Options,
    Outcome,
    Source,
    Input,
    Debugger,
    Types,
    Variables,
    Casts,
    Routines,
    Code,
    Digests,
    Steps,
}

/// The seals that the sections of `trace` should have.
pub fn seals(trace: &Trace) -> Vec<Seal> {
    Section::VARIANTS
        .iter()
        .map(|section| section.seal(trace))
        .collect()
}

/// The first section that does not match its seal.
pub fn first_edited(trace: &Trace) -> Option<Section> {
    Section::VARIANTS
        .iter()
        .copied()
        .find(|section| !trace.seals.contains(&section.seal(trace)))
}

impl Section {
    fn seal(self, trace: &Trace) -> Seal {
        let json = match self {
            Section::Options => serde_json::to_vec(&trace.options),
            Section::Outcome => serde_json::to_vec(&trace.outcome),
            Section::Source => serde_json::to_vec(&trace.source),
            Section::Input => serde_json::to_vec(&trace.input),
            Section::Debugger => serde_json::to_vec(&trace.debugger),
            Section::Types => serde_json::to_vec(&trace.types),
            Section::Variables => serde_json::to_vec(&trace.variables),
            Section::Casts => serde_json::to_vec(&trace.casts),
            Section::Routines => serde_json::to_vec(&trace.routines),
            Section::Code => serde_json::to_vec(&trace.code),
            Section::Digests => serde_json::to_vec(&trace.digests),
            Section::Steps => serde_json::to_vec(&trace.steps),
        };
        let mut hash = Fnv::default();
        hash.bytes(&json.unwrap_or_default());
        (self.to_string(), format!("{:016x}", hash.0))
    }

    /// The line that opens this section, or that holds one of its rows, without its indentation.
    /// A row is found only if the file has one to a line, as `record` writes them.
    pub fn span(self, file: &Source, row: Option<usize>) -> Span {
        let opening = self.opening_line(file);
        let line = match row {
            Some(row) => (opening + 1 + row).min(file.line_count()),
            None => opening,
        };
        let whole_line = file.line_span(line);
        let length = file.slice(whole_line).trim_start().len() as u32;
        Span {
            start: whole_line.end - length,
            end: whole_line.end,
        }
    }

    /// The least indented line that starts with the section's name and a colon, or else line 1.
    /// Indentation tells the section `casts` from the field `casts` within `options`.
    fn opening_line(self, file: &Source) -> usize {
        let opening = format!("{self}:");
        let text = |line| file.slice(file.line_span(line));
        let indentation = |line| text(line).chars().take_while(|c| c.is_whitespace()).count();
        (1..=file.line_count())
            .filter(|&line| text(line).trim_start().starts_with(&opening))
            .min_by_key(|&line| indentation(line))
            .unwrap_or(1)
    }
}
