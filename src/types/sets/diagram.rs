//! A type drawn as it is stored: as the BDDs of section 4.1.1 of Castagna, Duboc, Lanvin and Siek.
//!
//! A branch names an atom of the paper's. Under `yes` is what the type has of the values in that
//! atom, and under `no` what it has of the others. `?` and `~?` are tested first, and then each
//! kind of value has a diagram of its own.
//!
//! ```text
//! Int | (Int -> Int) & ~(Bool -> Bool)      constants  Int
//!                                           functions  Bool -> Bool
//!                                                      ├ yes  ⊥
//!                                                      └ no   Int -> Int
//!                                                             ├ yes  ⊤
//!                                                             └ no   ⊥
//! ```

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{Bdd, Literal};
use super::descriptor::{Constructor, Descriptor, DescriptorId};
use super::store::{SetTypes, Ty};
use crate::support::counted;
use crate::types::Notation;

/// How many branches are drawn. The rest are `…`.
const MAX_BRANCHES: usize = 64;

/// The lines of a drawing, the first of which goes on from the label in front of it.
type Drawing = Vec<String>;

impl SetTypes {
    /// The lines of the diagram of `ty`, and last a count of its branches and atoms.
    pub fn diagram(&mut self, ty: Ty, notation: Notation) -> Vec<String> {
        let regions = self.types[ty];
        let mut artist = Artist {
            store: self,
            notation,
            uses: FxHashMap::default(),
            atoms: FxHashSet::default(),
            names: FxHashMap::default(),
            branches_left: MAX_BRANCHES,
        };
        let distinct: FxHashSet<DescriptorId> = regions.descriptors().into_iter().collect();
        for id in distinct {
            let descriptor = artist.store.descriptors[id];
            artist.count_uses(Constructor::Product, descriptor.products);
            artist.count_uses(Constructor::Arrow, descriptor.arrows);
        }

        let inside = [regions.in_both, regions.in_dyn];
        let outside = [regions.in_not_dyn, regions.outside_both];
        let mut lines = if inside == outside {
            artist.by_negated_unknown(inside)
        } else {
            let yes = artist.by_negated_unknown(inside);
            branch("?".to_owned(), yes, artist.by_negated_unknown(outside))
        };
        if !artist.uses.is_empty() {
            let nodes = counted(artist.uses.len() as u64, "node");
            let atoms = counted(artist.atoms.len() as u64, "atom");
            lines.push(format!(
                "The products and arrows take {nodes} over {atoms}."
            ));
        }
        lines
    }
}

struct Artist<'a> {
    store: &'a mut SetTypes,
    notation: Notation,
    /// How many edges lead to each branch.
    uses: FxHashMap<(Constructor, Bdd), usize>,
    atoms: FxHashSet<(Constructor, Literal)>,
    /// The number of each shared branch that has been drawn.
    names: FxHashMap<(Constructor, Bdd), usize>,
    branches_left: usize,
}

impl Artist<'_> {
    fn count_uses(&mut self, constructor: Constructor, root: Bdd) {
        let mut pending = vec![root];
        while let Some(bdd) = pending.pop() {
            let Some(branch) = self.store.bdds.branch(bdd) else {
                continue;
            };
            let uses = self.uses.entry((constructor, bdd)).or_default();
            *uses += 1;
            if *uses == 1 {
                self.atoms.insert((constructor, branch.literal));
                pending.extend([branch.high, branch.low]);
            }
        }
    }

    fn by_negated_unknown(&mut self, [inside, outside]: [DescriptorId; 2]) -> Drawing {
        let yes = self.descriptor(inside);
        if inside == outside {
            return yes;
        }
        branch("~?".to_owned(), yes, self.descriptor(outside))
    }

    fn descriptor(&mut self, id: DescriptorId) -> Drawing {
        match id {
            DescriptorId::NONE => return leaf(false),
            DescriptorId::ALL => return leaf(true),
            _ => {}
        }
        let descriptor = self.store.descriptors[id];
        let mut lines = Vec::new();
        if descriptor.has_constant() {
            let constants = self.store.of_descriptor(Descriptor {
                products: Bdd::FALSE,
                arrows: Bdd::FALSE,
                ..descriptor
            });
            let text = self.store.brief(constants, self.notation);
            lines.push(format!("constants  {text}"));
        }
        let kinds = [
            ("pairs      ", Constructor::Product, descriptor.products),
            ("functions  ", Constructor::Arrow, descriptor.arrows),
        ];
        for (label, constructor, bdd) in kinds {
            if bdd != Bdd::FALSE {
                let indentation = " ".repeat(label.len());
                lines.extend(labelled(label, &indentation, self.bdd(constructor, bdd)));
            }
        }
        lines
    }

    fn bdd(&mut self, constructor: Constructor, bdd: Bdd) -> Drawing {
        let Some(node) = self.store.bdds.branch(bdd) else {
            return leaf(bdd == Bdd::TRUE);
        };
        if let Some(number) = self.names.get(&(constructor, bdd)) {
            return vec![format!("B{number}, as above")];
        }
        if self.branches_left == 0 {
            return vec!["…".to_owned()];
        }
        self.branches_left -= 1;

        let literal = self.store.bdds.literal(node.literal);
        let atom = self.store.of_bdd(constructor, literal);
        let mut test = self.store.brief(atom, self.notation);
        if self.uses[&(constructor, bdd)] > 1 {
            let number = self.names.len() + 1;
            self.names.insert((constructor, bdd), number);
            let _ = write!(test, "  (B{number})");
        }
        let yes = self.bdd(constructor, node.high);
        branch(test, yes, self.bdd(constructor, node.low))
    }
}

fn leaf(is_true: bool) -> Drawing {
    vec![if is_true { "⊤" } else { "⊥" }.to_owned()]
}

fn branch(test: String, yes: Drawing, no: Drawing) -> Drawing {
    let mut lines = vec![test];
    lines.extend(labelled("├ yes  ", "│      ", yes));
    lines.extend(labelled("└ no   ", "       ", no));
    lines
}

/// `drawing` with `label` before its first line, and `margin` before the others.
fn labelled(label: &str, margin: &str, drawing: Drawing) -> Drawing {
    let prefixes = std::iter::once(label).chain(std::iter::repeat(margin));
    let lines = prefixes.zip(drawing);
    lines
        .map(|(prefix, line)| format!("{prefix}{line}"))
        .collect()
}
