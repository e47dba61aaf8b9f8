//! Coercions as the papers write them, such as `⟨Int?ℓ ; Int!⟩`.
//!
//! A cycle is written with a binder, as in `μx0. Int! × x0`. A variable's number is the depth of
//! the node that it stands for.

use super::hash_consing::CoercionStore;
use super::normal_form::{Coercion, End, Middle};
use crate::casts::Style;
use crate::casts::notation::{MAX_CAST_LENGTH, as_operand};
use crate::runtime::CastId;
use crate::types::{TypeGraph, TypeId};

/// The text of `coercion`, whose nodes are in `store` and whose types are in `types`.
pub fn show(coercion: CastId, store: &CoercionStore, types: &TypeGraph, style: Style) -> String {
    let mut printer = Printer {
        store,
        types,
        style,
        ancestors: Vec::new(),
        nodes_left: MAX_CAST_LENGTH,
    };
    format!("⟨{}⟩", printer.coercion(coercion))
}

struct Printer<'a> {
    store: &'a CoercionStore,
    types: &'a TypeGraph,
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

        let node = &self.store[id];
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
        let middle = middle(node.middle, parts);
        if node.projection.is_none() && node.end == End::Identity {
            return middle.unwrap_or_else(|| "ι".to_owned());
        }

        let mut pieces = Vec::new();
        if let Some(projection) = node.projection {
            let label = self.style.label(projection.site);
            pieces.push(format!("{}?{label}", self.ty(projection.ty)));
        }
        if let Some(middle) = middle {
            pieces.push(as_operand(middle));
        }
        match node.end {
            End::Identity => {}
            End::Injection(injected) => pieces.push(format!("{}!", self.ty(injected))),
            End::Fail(mismatch) => pieces.push(format!("Fail {}", self.style.label(mismatch.site))),
        }
        pieces.join(" ; ")
    }

    fn ty(&self, ty: TypeId) -> String {
        as_operand(self.types.brief(ty, self.style.notation()))
    }
}

/// The text of a middle, given that of each of its parts. `None` for the identity.
fn middle(middle: Middle, parts: &[String]) -> Option<String> {
    Some(match middle {
        Middle::Identity => return None,
        Middle::IntFloat => "IntFloat".to_owned(),
        Middle::Function => match parts.split_last()? {
            (result, []) => format!("→ {result}"),
            (result, arguments) => format!("{} → {result}", arguments.join(" ")),
        },
        Middle::Tuple => parts.join(" × "),
        Middle::Ref => format!("Ref {}", parts.join(" ")),
        Middle::Vector => format!("Vect {}", parts.join(" ")),
    })
}
