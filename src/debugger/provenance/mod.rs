//! Provenance: where a value or a cast came from.
//!
//! Values and casts carry no history, and a cast system cannot supply one: `⟨?⟩` and `Int!` are the
//! same wherever they were written. So provenance is worked out from the events that an observed
//! step reports. [`flow`] says, once, what each event means: which place receives something, and
//! from which. The flows of a run form a graph, which can be read in either direction.
//!
//! - [`Origins`] reads it forwards, for every cast at once. It serves the Casts pane and `profile`.
//! - [`Follower`] reads it backwards, from one value or check. It serves `why`, `origin` and `suspects`.
//!
//! A long run is read from an event log, in which compiled code has one entry for many steps. In
//! both directions, the effect of such a [`Block`] of steps is worked out once, by the same code
//! that reads single steps, and is then reused.
//!
//! | file | job |
//! |---|---|
//! | `forward`, `site_sets`, `place_map` | [`Origins`], and how it is stored |
//! | `backward`, `subject`, `hop` | [`Follower`], what it follows, and what it finds |
//! | `walk` | takes a follower back through a run, a stretch at a time |
//! | `blocks`, `summaries` | cutting compiled code into blocks; following subjects through one |

mod backward;
mod blocks;
mod flow;
mod forward;
mod hop;
mod place_map;
mod site_sets;
mod subject;
mod summaries;
#[cfg(test)]
pub mod tests;
mod walk;

pub use self::backward::Follower;
pub use self::blocks::{Block, BlockTable};
pub use self::flow::{Flow, Operation, Source};
pub use self::forward::Origins;
pub use self::hop::{Happening, Hop, MetCast};
pub use self::place_map::PlaceMap;
pub use self::site_sets::{Sites, SitesId};
pub use self::subject::{Subject, Trail};
pub use self::walk::{Past, same_place};
