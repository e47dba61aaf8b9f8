//! Provenance: where a value or a cast came from.
//!
//! Values and casts carry no history, and a cast system cannot supply one: `⟨?⟩` and `Int!` are the
//! same wherever they were written. So provenance is worked out from the events that an observed
//! step reports. [`flow`] says, once, what each event means: which place receives something, and
//! from which. The flows of a run form a graph, which can be read in either direction.
//!
//! - [`Origins`] reads it forwards, for every cast at once. It serves the Casts pane and `profile`.
//! - [`Follower`] reads it backwards, from one value or check. It serves `why`.

mod backward;
mod flow;
mod forward;

pub use self::backward::{Follower, Happening, Hop, Subject, same_place};
pub use self::flow::Flow;
pub use self::forward::{Origins, Sites};
