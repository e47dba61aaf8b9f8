//! A failed cast in words: which value did not fit which type, and which cast and party are blamed.

use super::Describer;
use crate::casts::{CheckInfo, Party, Rejection};
use crate::check::{CastNode, Reason};
use crate::source::{Diagnostic, ErrorKind};

/// About how many characters of a value a message shows.
const MAX_VALUE_LENGTH: usize = 100;

impl Describer<'_> {
    /// What did not fit, in one sentence. A second names the part at fault, where the check that
    /// failed was on a whole pair.
    pub fn misfit(self, rejection: &Rejection) -> (String, Option<String>) {
        let (whole, part) = self.misfit_of_value(rejection);
        let casts = &self.machine.runtime().casts;
        let heap_type = rejection.failure.check.heap_type;
        match heap_type.and_then(|heap_type| casts.show_heap_type(heap_type)) {
            Some(heap_type) => (format!("{whole} (the heap type is `{heap_type}`)"), part),
            None => (whole, part),
        }
    }

    fn misfit_of_value(self, rejection: &Rejection) -> (String, Option<String>) {
        let failure = &rejection.failure;
        let expected = &failure.check.expected;
        let value = self.plain_value(rejection.value, MAX_VALUE_LENGTH);

        if let Some(conflict) = &failure.conflict {
            return (format!("{value} cannot be cast: {conflict}"), None);
        }
        // The part that a heap type refuses is within a cell.
        let in_cell = failure
            .part
            .as_ref()
            .filter(|_| failure.check.heap_type.is_some());
        if let Some(address) = in_cell.map(|&(address, _)| address).or(rejection.part_at) {
            let part = self.part_misfit(address, expected);
            return (format!("in {value}, {part}"), None);
        }
        let part = failure
            .part
            .as_ref()
            .map(|(address, expected)| self.part_misfit(*address, expected));
        (format!("{value} does not fit {expected}"), part)
    }

    /// What it means that `party` is blamed.
    #[expect(
        clippy::unused_self,
        reason = "it is called like the other descriptions"
    )]
    pub fn party(self, party: Party) -> &'static str {
        match party {
            Party::Value => "the value is at fault: what was cast does not keep to the type",
            Party::Context => {
                "the context is at fault: the cast function was given an argument \
                 that its type does not allow"
            }
        }
    }

    /// The error for a failed cast. It points at the blamed cast, and at where the check failed.
    pub(super) fn blame(self, rejection: &Rejection) -> Diagnostic {
        let check = &rejection.failure.check;
        let (misfit, part) = self.misfit(rejection);
        let mut diagnostic =
            Diagnostic::unplaced(ErrorKind::Static, format!("a cast failed: {misfit}"));

        if let Some(site) = check.site {
            let cast = &self.program.symbols.sites[site];
            diagnostic = diagnostic.and_at(cast.span, self.blamed_cast(cast, check));
        }
        let here = self.current_span();
        if diagnostic.span() != Some(here) {
            diagnostic = diagnostic.and_at(here, "the check failed here");
        }

        if let Some(part) = part {
            diagnostic = diagnostic.note(part);
        }
        if let Some(party) = check.party {
            diagnostic = diagnostic.note(self.party(party));
        }
        if check.site.is_none() {
            diagnostic = diagnostic.note(format!(
                "`{}` keeps no record of which cast is to blame",
                self.program.system.name
            ));
        }
        diagnostic
    }

    /// Says that the part of a tuple in the heap cell at `address` is not of the type `expected`.
    fn part_misfit(self, address: usize, expected: &str) -> String {
        let part = self.machine.runtime().heap.cells[address];
        let part = self.plain_value(part, MAX_VALUE_LENGTH);
        format!("its part {part} does not fit {expected}")
    }

    /// The text under the blamed cast.
    fn blamed_cast(self, cast: &CastNode, check: &CheckInfo) -> String {
        match (&cast.reason, &cast.label) {
            (Reason::Access, _) => "this use of a monotonic cell is blamed".to_owned(),
            _ if check.heap_type.is_some() => {
                "this cast refines a monotonic cell, and is blamed".to_owned()
            }
            (Reason::Written, None) => "this cast is blamed".to_owned(),
            (Reason::Written, Some(label)) => format!("this cast is blamed, labelled \"{label}\""),
            (Reason::Annotation, _) => "this function's own type is blamed".to_owned(),
            (Reason::Inserted { .. }, _) => format!(
                "the cast to `{}` that is inserted here is blamed",
                self.ty(cast.target)
            ),
        }
    }
}
