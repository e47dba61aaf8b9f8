//! The steps by which a failing program shrinks.
//!
//! A *simplification* replaces one subexpression by a smaller one of the same static type, so the
//! program stays closed and well typed. It ignores real types, so it may make a cast fail.

use super::Recipe;
use super::expr::{CastOrigin, Expr, Loop, Operator, Variable, VariableId};
use super::types::Type;

/// Every program that is one simplification away. Those that change an outer node come first,
/// since they remove the most.
pub fn simplifications(program: Expr, recipe: Recipe) -> impl Iterator<Item = Expr> {
    let node_count = program.subexpressions().len();
    (0..node_count).flat_map(move |position| {
        let program = program.clone();
        let replacements = replacements(program.subexpressions()[position], recipe);
        replacements.into_iter().map(move |replacement| {
            let mut simplified = program.clone();
            *node_at(&mut simplified, position) = replacement;
            simplified
        })
    })
}

/// The measure that each simplification lowers, which is why shrinking ends.
pub fn size(expr: &Expr) -> usize {
    let own_size = match expr {
        Expr::Int(0) | Expr::Bool(false) => 1,
        Expr::Int(1) | Expr::Bool(true) | Expr::Variable(_) => 2,
        Expr::Function { parameter, .. } => 2 + parameter.ty.size(),
        Expr::Let { variable, .. } => 2 + variable.ty.size(),
        Expr::Cast { target, .. } => 1 + target.size(),
        Expr::Loop(repetition) => {
            let tail_cast = repetition.tail_cast.as_ref().map_or(0, Type::size);
            10 + repetition.times as usize + repetition.accumulator.ty.size() + tail_cast
        }
        Expr::WriteAndRead { .. } | Expr::OverloadedCall { .. } => 10,
        _ => 3,
    };
    own_size + expr.children().into_iter().map(size).sum::<usize>()
}

/// The node at `position` in the order of [`Expr::subexpressions`].
fn node_at(expr: &mut Expr, position: usize) -> &mut Expr {
    if position == 0 {
        return expr;
    }

    let mut remaining = position - 1;
    for child in expr.children_mut() {
        let node_count = child.subexpressions().len();
        if remaining < node_count {
            return node_at(child, remaining);
        }
        remaining -= node_count;
    }
    unreachable!("the position is within the expression")
}

/// Smaller expressions of the same static type as `expr`, the smallest first.
fn replacements(expr: &Expr, recipe: Recipe) -> Vec<Expr> {
    let ty = expr.ty();
    let mut candidates = vec![simplest_value(&ty)];
    candidates.extend(reductions(expr));

    for part in hoisted_parts(expr) {
        if part.ty() == ty {
            candidates.push(part);
            continue;
        }
        if recipe.is_gradual {
            candidates.push(converted(part.clone(), &ty));
        }
        // Running the part may be all that it takes to fail.
        candidates.push(Expr::Let {
            variable: unused_variable(part.ty()),
            value: part.into(),
            body: simplest_value(&ty).into(),
        });
    }

    let original_size = size(expr);
    candidates.retain(|candidate| size(candidate) < original_size);
    candidates.sort_by_cached_key(size);
    candidates
}

fn unused_variable(ty: Type) -> Variable {
    Variable {
        id: VariableId::UNUSED,
        ty,
    }
}

fn simplest_value(ty: &Type) -> Expr {
    match ty {
        Type::Int => Expr::Int(0),
        Type::Bool => Expr::Bool(false),
        Type::Dyn => Expr::Int(0).cast_to(ty, CastOrigin::Written),
        Type::Function(parameter, result) => Expr::Function {
            parameter: unused_variable(Type::clone(parameter)),
            body: simplest_value(result).into(),
        },
        Type::Pair(first, second) => {
            Expr::Pair(simplest_value(first).into(), simplest_value(second).into())
        }
        Type::Ref(content) => Expr::NewRef(simplest_value(content).into()),
        Type::GradualUnion(left, _) => simplest_value(left).cast_to(ty, CastOrigin::Written),
    }
}

/// `expr` cast to `target`, by way of `?` if the checker would refuse a direct cast.
fn converted(mut expr: Expr, target: &Type) -> Expr {
    if !expr.ty().is_consistent_with(target) {
        expr = expr.cast_to(&Type::Dyn, CastOrigin::Written);
    }
    expr.cast_to(target, CastOrigin::Written)
}

/// `expr` in a form that may stand anywhere, which an inserted cast may not.
fn movable(expr: &Expr) -> Expr {
    let mut moved = expr.clone();
    if let Expr::Cast { origin, .. } = &mut moved {
        *origin = CastOrigin::Written;
    }
    moved
}

/// Each proper subexpression of `expr`, made fit to stand in its place: a variable that is bound
/// on the way down to it is replaced by the simplest value of its type.
fn hoisted_parts(expr: &Expr) -> Vec<Expr> {
    let mut parts = Vec::new();
    for child in expr.children() {
        // A product stays under its `mod`, or a loop could square a number without bound.
        if !matches!(
            child,
            Expr::Binary {
                operator: Operator::Multiply,
                ..
            }
        ) {
            parts.push(movable(child));
        }
        parts.extend(hoisted_parts(child));
    }

    if let Some(variable) = expr.binder() {
        let value = simplest_value(&variable.ty);
        for part in &mut parts {
            part.substitute(variable.id, &value);
        }
    }
    parts
}

/// Rewritings that keep most of what `expr` does, such as a step of evaluation.
fn reductions(expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Int(_) => vec![Expr::Int(1)],
        Expr::Call { callee, argument } => match &**callee {
            Expr::Function { parameter, body } => vec![Expr::Let {
                variable: parameter.clone(),
                value: argument.clone(),
                body: body.clone(),
            }],
            _ => Vec::new(),
        },
        // Inlining a second use would copy the binders within the value.
        Expr::Let {
            variable,
            value,
            body,
        } if use_count(variable.id, body) == 1 => {
            let mut inlined = Expr::clone(body);
            inlined.substitute(variable.id, &movable(value));
            vec![inlined]
        }
        Expr::Loop(repetition) => shorter_loops(repetition),
        _ => Vec::new(),
    }
}

fn use_count(id: VariableId, expr: &Expr) -> usize {
    expr.subexpressions()
        .into_iter()
        .filter(|part| matches!(part, Expr::Variable(variable) if variable.id == id))
        .count()
}

fn shorter_loops(repetition: &Loop) -> Vec<Expr> {
    let one_turn = Expr::Let {
        variable: repetition.accumulator.clone(),
        value: repetition.start.clone(),
        body: repetition.step.clone(),
    };
    let without_tail_cast = Expr::Loop(Loop {
        tail_cast: None,
        ..repetition.clone()
    });

    let mut loops = vec![one_turn, without_tail_cast];
    for times in [repetition.times / 2, repetition.times.saturating_sub(1)] {
        loops.push(Expr::Loop(Loop {
            times,
            ..repetition.clone()
        }));
    }
    loops
}
