//! What can be followed back through a run: a value, a cast, or one check of a cast.

use super::flow::Source;
use crate::casts::{Casts, Party};
use crate::check::SiteId;
use crate::runtime::Side;

/// What is being followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Value {
        trail: Trail,
        /// How many more *leads* it starts: values that it has passed through or is computed from,
        /// which are followed in their turn.
        leads: u8,
    },
    /// All that went into a cast.
    Cast,
    /// One check of a cast, known by its blame label.
    Check {
        site: SiteId,
        party: Option<Party>,
        /// An argument meets the checks of a function's cast in reverse order. This is set after an
        /// odd number of such reversals. If two merged casts both have the check, it is then the
        /// later one's that failed.
        is_reversed: bool,
    },
}

/// Whose history a *hop*, one event on the way back, is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trail {
    /// A cast or a check.
    Cast,
    /// The value that was asked about.
    Value,
    /// The function, reference, vector or tuple that the cast was applied to.
    Carrier,
    /// A function, tuple, reference or vector that another subject has passed through.
    Intermediary,
    /// An operand of the primitive that made another subject.
    Operand,
}

impl Subject {
    /// A value, and no leads.
    pub const VALUE: Subject = Subject::Value {
        trail: Trail::Value,
        leads: 0,
    };

    pub(super) fn trail(self) -> Trail {
        match self {
            Subject::Value { trail, .. } => trail,
            Subject::Cast | Subject::Check { .. } => Trail::Cast,
        }
    }

    /// What it is after starting a lead on `trail`, and that lead, which starts up to `most_leads`
    /// in its turn. `None` if it starts no more.
    pub(super) fn with_lead(self, trail: Trail, most_leads: u8) -> Option<(Subject, Subject)> {
        let Subject::Value { trail: own, leads } = self else {
            return None;
        };
        let leads = leads.checked_sub(1)?;
        let lead = Subject::Value {
            trail,
            leads: leads.min(most_leads),
        };
        Some((Subject::Value { trail: own, leads }, lead))
    }

    /// What it was in the whole cast, before this `side` was split off.
    pub(super) fn before_split(self, side: Side) -> Subject {
        match (self, side) {
            (
                Subject::Check {
                    site,
                    party,
                    is_reversed,
                },
                Side::Argument | Side::Write,
            ) => Subject::Check {
                site,
                party: party.map(Party::other),
                is_reversed: !is_reversed,
            },
            _ => self,
        }
    }

    /// Which of two casts that were put together it comes from.
    pub(super) fn comes_from(self, sources: [Source; 2], casts: &Casts) -> [bool; 2] {
        let [first, second] = sources.map(Source::cast);
        let Subject::Check {
            site,
            party,
            is_reversed,
        } = self
        else {
            return [first.is_some(), true];
        };
        let [in_first, in_second] = [first, second]
            .map(|cast| cast.is_some() && casts.sites(cast).contains(&(site, party)));
        let comes_later = !first.is_some() || in_second && (is_reversed || !in_first);
        [!comes_later, comes_later]
    }
}
