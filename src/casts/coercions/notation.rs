//! Coercions as the papers write them, such as `⟨Int?ℓ ; Int!⟩`.
//!
//! A cycle is written with a binder, as in `μx0. Int! × x0`. A variable's number is the depth of
//! the node that it stands for.

use super::normal_form::{Coercion, End, Middle};
use super::{Coercions, refinements_of};
use crate::casts::Style;
use crate::casts::notation::{MAX_CAST_LENGTH, as_operand};
use crate::runtime::CastId;
use crate::types::TypeId;

/// The text of one of the coercions of `system`.
pub fn show(coercion: CastId, system: &Coercions, style: Style) -> String {
    let mut printer = Printer {
        system,
        style,
        ancestors: Vec::new(),
        nodes_left: MAX_CAST_LENGTH,
    };
    format!("⟨{}⟩", printer.coercion(coercion))
}

struct Printer<'a> {
    system: &'a Coercions,
    style: Style<'a>,
    /// The nodes around the one being printed, outermost first.
    ancestors: Vec<Ancestor>,
    /// How many more nodes may be printed. The rest are `…`.
    nodes_left: usize,
}

/// A node whose parts are being printed.
struct Ancestor {
    id: CastId,
    /// Whether a part has referred back to it.
    needs_binder: bool,
}

impl Printer<'_> {
    fn coercion(&mut self, id: CastId) -> String {
        if let Some(depth) = self.ancestors.iter().position(|outer| outer.id == id) {
            self.ancestors[depth].needs_binder = true;
            return format!("x{depth}");
        }
        if self.nodes_left == 0 {
            return "…".to_owned();
        }
        self.nodes_left -= 1;

        let node = &self.system.store[id];
        let depth = self.ancestors.len();
        self.ancestors.push(Ancestor {
            id,
            needs_binder: false,
        });
        let mut parts = Vec::new();
        for &part in node.parts.iter() {
            parts.push(as_operand(self.coercion(part)));
        }
        let needs_binder = self.ancestors[depth].needs_binder;
        self.ancestors.pop();

        let text = self.node(node, &parts);
        if needs_binder {
            format!("μx{depth}. {text}")
        } else {
            text
        }
    }

    /// `projection ; middle ; end`, less the identities. `parts` is the text of each part.
    fn node(&self, node: &Coercion, parts: &[String]) -> String {
        let refinements = refinements_of(&node.middle, &self.system.heap_types).iter();
        let cell_types: Vec<_> = refinements
            .map(|refinement| self.ty(refinement.ty))
            .collect();
        let middle = middle(
            node.middle,
            if parts.is_empty() { &cell_types } else { parts },
        );
        if node.projection.is_none() && node.end == End::Identity {
            return middle.unwrap_or_else(|| "ι".to_owned());
        }

        let mut pieces = Vec::new();
        if let Some(projection) = node.projection {
            let label = self.style.label(projection.label.site);
            pieces.push(format!("{}?{label}", self.ty(projection.ty)));
        }
        if let Some(middle) = middle {
            pieces.push(as_operand(middle));
        }
        match node.end {
            End::Identity => {}
            End::Injection(injected) => pieces.push(format!("{}!", self.ty(injected))),
            End::Fail(mismatch) => {
                pieces.push(format!("Fail {}", self.style.label(mismatch.label.site)));
            }
        }
        pieces.join(" ; ")
    }

    fn ty(&self, ty: TypeId) -> String {
        as_operand(self.system.types.brief(ty, self.style.notation()))
    }
}

/// The text of a middle, given that of each of its parts or types. `None` for the identity.
fn middle(middle: Middle, parts: &[String]) -> Option<String> {
    Some(match middle {
        Middle::Identity => return None,
        Middle::IntFloat => "IntFloat".to_owned(),
        Middle::Function => match parts.split_last()? {
            (result, []) => format!("→ {result}"),
            (result, arguments) => format!("{} → {result}", arguments.join(" ")),
        },
        Middle::Tuple => parts.join(" × "),
        Middle::Narrow(kept) => format!("({}) take {kept}", parts.join(" × ")),
        Middle::Refine(_) => format!("Refine {}", parts.join(" ")),
        Middle::Access(_) => format!("at {}", parts.join(" ")),
        Middle::Ref => format!("Ref {}", parts.join(" ")),
        Middle::Vector => format!("Vect {}", parts.join(" ")),
    })
}
