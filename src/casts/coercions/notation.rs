//! Coercions as the papers write them: `Int?ℓ ; Int!`.

use super::{Coercions, End, Middle};
use crate::casts::Style;
use crate::casts::showing::tight;
use crate::runtime::CastId;

impl Coercions {
    /// `open` holds the coercions around this one, each with whether it has been met again.
    /// `room` is how many more coercions may be spelled.
    pub(super) fn spell(
        &self,
        cast: CastId,
        style: Style,
        open: &mut Vec<(CastId, bool)>,
        room: &mut usize,
    ) -> String {
        if let Some(depth) = open.iter().position(|&(outer, _)| outer == cast) {
            open[depth].1 = true;
            return format!("x{depth}");
        }
        let Some(less) = room.checked_sub(1) else {
            return "…".to_owned();
        };
        *room = less;
        let coercion = &self.table[cast];
        open.push((cast, false));
        let parts: Vec<_> = coercion
            .parts
            .iter()
            .map(|&part| tight(self.spell(part, style, open, room)))
            .collect();
        let ty = |ty| tight(self.types.brief(ty, style.notation()));
        let projection = coercion
            .projection
            .map(|(projected, site)| format!("{}?{}", ty(projected), style.label(site)));
        let middle = match (coercion.middle, parts.split_last()) {
            (Middle::IntFloat, _) => Some("IntFloat".to_owned()),
            (Middle::Function, Some((result, arguments))) => Some(
                format!("{} → {result}", arguments.join(" "))
                    .trim_start()
                    .to_owned(),
            ),
            (Middle::Tuple, _) => Some(parts.join(" × ")),
            (Middle::Ref, _) => Some(format!("Ref {}", parts.join(" "))),
            (Middle::Vector, _) => Some(format!("Vect {}", parts.join(" "))),
            _ => None,
        };
        let end = match coercion.end {
            End::Open => None,
            End::Injection(injected) => Some(format!("{}!", ty(injected))),
            End::Fail(clash) => Some(format!("Fail {}", style.label(clash.site))),
        };
        let stands_alone = projection.is_none() && end.is_none();
        let middle = middle.map(|middle| if stands_alone { middle } else { tight(middle) });
        let pieces: Vec<_> = [projection, middle, end].into_iter().flatten().collect();
        let text = if pieces.is_empty() {
            "ι".to_owned()
        } else {
            pieces.join(" ; ")
        };
        match open.pop() {
            Some((_, true)) => format!("μx{}. {text}", open.len()),
            _ => text,
        }
    }
}
