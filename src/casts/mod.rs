//! Casts: how they are represented, merged and applied. Knows nothing of the machines.
//!
//! - A **site** is one cast in the program, written or inserted. It is what blame names.
//! - A **cast system** ([`CastSystem`]) is one paper's representation of casts, with its operations
//!   on them. [`SYSTEMS`] lists them all.
//! - To **apply** a cast is to check a value against it. A function, a reference or a vector cannot
//!   be checked at once, so it **carries** the cast from then on, as a **proxy**.
//! - To **merge** two casts is to compose them into one, which is what bounds their space. Under
//!   `--no-merge` they form a **chain** instead. A merged cast's **unmerged count** is the length
//!   that its chain would have.
//! - To **split** a function's cast is to take from it the casts on the arguments and the result of
//!   a call. A reference's or a vector's cast has **guards**, for a read and for a write.
//! - A **monotonic** reference or vector carries no proxy: a cast **refines** it. See [`monotonic`].
//! - A **class** is a set of values that casts mostly treat alike, such as the bare integers.
//!   Results are cached by class; see [`Validity`].
//! - The **engine** ([`Casts`]) wraps a system for a machine, and does what every system needs: it
//!   caches, walks tuples, chains, counts, and reports to the observer.
//!
//! Under `lazy-d`, a function `f : Int → Int` is cast to `? → ?`, then to `Bool → Int`, and called:
//!
//! ```text
//! load    site ℓ1 is ⟨Int?ℓ1 → Int!⟩, and site ℓ2 is ⟨Bool! → Int?ℓ2⟩
//! apply   f carries ⟨Int?ℓ1 → Int!⟩
//! apply   the two merge, and f carries ⟨Fail ℓ1 → ι⟩, with an unmerged count of 2
//! split   the argument gets ⟨Fail ℓ1⟩, and the result ⟨ι⟩
//! apply   the argument is rejected, and ℓ1 is blamed
//! ```

// What the systems share.
mod blame;
mod interface;
mod monotonic;
mod notation;
mod shapes;
mod table;

// The systems.
mod coercions;
mod erased;
mod sets;
mod threesomes;
mod type_pairs;
mod unions;

mod engine;
mod systems;

pub use blame::{CheckInfo, Failure, Party};
pub use engine::{
    CachedCast, Casts, MAX_SHORT_CHAIN, Merging, Rejection, ScratchId, Specialization, ValueClass,
};
pub use interface::{CastSystem, Validity};
pub use notation::Style;
pub use systems::{COERCIONS, ERASED, Family, SET_THEORETIC, SYSTEMS, System, THREESOMES, UNIONS};
