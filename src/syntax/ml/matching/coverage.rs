//! Decides whether a `match` can do without set-theoretic types: whether its patterns agree on one
//! simple type, and cover it. Coverage is decided as in Maranget, "Warnings for Pattern Matching".

use super::Arm;
use super::pattern::{Pattern, PatternKind};
use crate::support::deep;
use crate::syntax::Literal;
use crate::types::Base;

/// How many rows coverage may look at, since it can take exponential time. A `match` that needs
/// more is left to the set-theoretic checker.
const MAX_ROWS: usize = 1_000_000;

pub(super) fn has_simple_type(arms: &[Arm]) -> bool {
    let mut shape = Shape::Unknown;
    let agree = arms.iter().all(|arm| shape.admit(&arm.pattern));

    let unguarded = arms.iter().filter(|arm| arm.guard.is_none());
    let rows = unguarded.map(|arm| vec![Some(&arm.pattern)]).collect();
    agree
        && Coverage {
            rows_left: MAX_ROWS,
        }
        .covers(rows)
}

/// What the patterns so far say of a value's type.
enum Shape {
    Unknown,
    /// Of this base type, or else an atom.
    Constant(Option<Base>),
    Pair(Box<[Shape; 2]>),
}

impl Shape {
    /// Adds what `pattern` says, and tells whether it agrees.
    fn admit(&mut self, pattern: &Pattern) -> bool {
        match (&pattern.kind, &mut *self) {
            (PatternKind::Wildcard | PatternKind::Named(..) | PatternKind::Either(_), _) => {
                pattern.parts().iter().all(|part| self.admit(part))
            }
            (PatternKind::Constant(constant), Shape::Unknown) => {
                *self = Shape::Constant(constant.base());
                true
            }
            (PatternKind::Pair(_), Shape::Unknown) => {
                *self = Shape::Pair(Box::new([Shape::Unknown, Shape::Unknown]));
                self.admit(pattern)
            }
            (PatternKind::Constant(constant), Shape::Constant(base)) => *base == constant.base(),
            (PatternKind::Pair(parts), Shape::Pair(shapes)) => {
                shapes[0].admit(&parts[0]) && shapes[1].admit(&parts[1])
            }
            _ => false,
        }
    }
}

/// The patterns that some values have still to fit, the next one last. `None` fits any.
type Row<'a> = Vec<Option<&'a Pattern>>;

/// What a row asks of its next value.
#[derive(Clone, Copy)]
enum Head<'a> {
    Anything,
    Constant(&'a Literal),
    Pair(&'a [Pattern; 2]),
}

struct Coverage {
    rows_left: usize,
}

impl Coverage {
    /// Whether all values fit one of `rows`, which are of one length and agree in their shapes.
    fn covers(&mut self, rows: Vec<Row>) -> bool {
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            return true;
        }
        if rows.is_empty() || rows.len() > self.rows_left {
            return false;
        }
        self.rows_left -= rows.len();

        let mut split = Vec::new();
        for mut row in rows {
            let next = row.pop().flatten();
            split.extend(heads(next).into_iter().map(|head| (head, row.clone())));
        }

        if split.iter().any(|(head, _)| matches!(head, Head::Pair(_))) {
            let opened = split.into_iter().map(|(head, mut row)| {
                row.extend(match head {
                    Head::Pair([first, second]) => [Some(second), Some(first)],
                    _ => [None, None],
                });
                row
            });
            return deep(|| self.covers(opened.collect()));
        }

        // `None` stands for a constant that no row names, which every type but these two has.
        let base = split.iter().find_map(|(head, _)| match head {
            Head::Constant(constant) => constant.base(),
            _ => None,
        });
        let values = match base {
            Some(Base::Bool) => vec![Some(Literal::Bool(true)), Some(Literal::Bool(false))],
            Some(Base::Unit) => vec![Some(Literal::Unit)],
            _ => vec![None],
        };
        values.iter().all(|value| {
            let fitting = split.iter().filter(|(head, _)| match head {
                Head::Constant(constant) => value.as_ref() == Some(constant),
                _ => true,
            });
            let rows = fitting.map(|(_, row)| row.clone()).collect();
            deep(|| self.covers(rows))
        })
    }
}

/// One head for each alternative of `pattern`.
fn heads(pattern: Option<&Pattern>) -> Vec<Head<'_>> {
    let Some(pattern) = pattern else {
        return vec![Head::Anything];
    };
    match &pattern.kind {
        PatternKind::Wildcard => vec![Head::Anything],
        PatternKind::Constant(constant) => vec![Head::Constant(constant)],
        PatternKind::Pair(parts) => vec![Head::Pair(parts)],
        PatternKind::Named(..) | PatternKind::Either(_) | PatternKind::Typed(..) => {
            let parts = pattern.parts().iter();
            parts.flat_map(|part| heads(Some(part))).collect()
        }
    }
}
