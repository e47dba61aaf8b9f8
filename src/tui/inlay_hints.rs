//! Inlay hints: the casts that the checker inserted, shown in the source after the expressions that
//! they wrap, as in `even (n - 1)⟨?⟩`.

use crate::check::Reason;
use crate::program::Program;
use crate::types::TypeId;

/// One inserted cast.
pub struct InlayHint {
    /// The byte of the source at which the cast's expression ends.
    pub offset: usize,
    /// The type that is cast to.
    pub target: TypeId,
}

/// A program's hints, by offset.
#[derive(Default)]
pub struct InlayHints(Vec<InlayHint>);

impl InlayHints {
    pub fn of(program: &Program) -> InlayHints {
        if program.system.family.type_system.is_none() {
            return InlayHints::default();
        }

        let mut hints = Vec::new();
        for cast in program.symbols.sites.items() {
            if matches!(cast.reason, Reason::Inserted { .. }) {
                hints.push(InlayHint {
                    offset: cast.span.end as usize,
                    target: cast.target,
                });
            }
        }
        hints.sort_by_key(|hint| hint.offset);
        InlayHints(hints)
    }

    /// The hints whose offsets are after `start`, up to and at `end`.
    pub fn ending_in(&self, start: usize, end: usize) -> &[InlayHint] {
        let first = self.0.partition_point(|hint| hint.offset <= start);
        let later = &self.0[first..];
        &later[..later.partition_point(|hint| hint.offset <= end)]
    }
}
