//! The evidence semantics of Toro and Tanter's "A Gradual Interpretation of Union Types", as an
//! oracle that shares no code with the product. `None` is a failed cast.

use std::rc::Rc;

use crate::generate::{Expr, Type};

/// The types without `⊕` that a type may stand for.
type Evidence = Vec<Type>;

#[derive(Clone)]
enum Simple<'a> {
    Int(i128),
    Bool(bool),
    Closure(&'a Expr, Rc<Vec<Value<'a>>>),
}

#[derive(Clone)]
struct Value<'a>(Evidence, Simple<'a>);

fn alternatives(ty: &Type) -> Evidence {
    match ty {
        Type::Either(one, other) => [alternatives(one), alternatives(other)].concat(),
        Type::Function(argument, result) => {
            let arrows = |argument: Type| {
                alternatives(result)
                    .into_iter()
                    .map(move |result| Type::function(argument.clone(), result))
            };
            alternatives(argument)
                .into_iter()
                .flat_map(arrows)
                .collect()
        }
        _ => vec![ty.clone()],
    }
}

fn meet(one: &Type, other: &Type) -> Option<Type> {
    match (one, other) {
        (Type::Dyn, known) | (known, Type::Dyn) => Some(known.clone()),
        (Type::Function(a, b), Type::Function(c, d)) => {
            Some(Type::function(meet(a, c)?, meet(b, d)?))
        }
        _ => (one == other).then(|| one.clone()),
    }
}

/// Consistent transitivity.
fn combine<'a>(Value(evidence, simple): Value<'a>, further: &[Type]) -> Option<Value<'a>> {
    let mut met = Vec::new();
    for both in evidence
        .iter()
        .flat_map(|one| further.iter().filter_map(move |other| meet(one, other)))
    {
        if !met.contains(&both) {
            met.push(both);
        }
    }
    (!met.is_empty()).then_some(Value(met, simple))
}

fn extended<'a>(scope: &[Value<'a>], value: Value<'a>) -> Vec<Value<'a>> {
    scope.iter().cloned().chain([value]).collect()
}

fn number<'a>(expr: &'a Expr, scope: &[Value<'a>]) -> Option<i128> {
    match eval(expr, scope)?.1 {
        Simple::Int(number) => Some(number),
        Simple::Bool(truth) => Some(truth.into()),
        Simple::Closure(..) => unreachable!("evidence keeps functions out"),
    }
}

fn eval<'a>(expr: &'a Expr, scope: &[Value<'a>]) -> Option<Value<'a>> {
    let (int, bool) = (
        |number| Value(vec![Type::Int], Simple::Int(number)),
        |truth| Value(vec![Type::Bool], Simple::Bool(truth)),
    );
    match expr {
        Expr::Int(number) => Some(int((*number).into())),
        Expr::Bool(truth) => Some(bool(*truth)),
        Expr::Variable(index) => Some(scope[*index].clone()),
        Expr::Function(_, parameter, body, result) => Some(Value(
            alternatives(&Type::function(parameter.clone(), result.clone())),
            Simple::Closure(body, Rc::new(scope.to_vec())),
        )),
        Expr::Call(callee, argument) => {
            let (Value(evidence, Simple::Closure(body, captured)), argument) =
                (eval(callee, scope)?, eval(argument, scope)?)
            else {
                unreachable!("evidence lets only functions be called")
            };
            let halves = |arrow| {
                if let Type::Function(domain, codomain) = arrow {
                    Some((*domain, *codomain))
                } else {
                    None
                }
            };
            let (domains, codomains): (Evidence, Evidence) =
                evidence.into_iter().filter_map(halves).unzip();
            combine(
                eval(body, &extended(&captured, combine(argument, &domains)?))?,
                &codomains,
            )
        }
        Expr::Let(_, _, value, body) => eval(body, &extended(scope, eval(value, scope)?)),
        Expr::If(test, then, otherwise) => eval(
            if number(test, scope)? == 1 {
                then
            } else {
                otherwise
            },
            scope,
        ),
        Expr::Operator(operator, left, right) => {
            let (a, b) = (number(left, scope)?, number(right, scope)?);
            Some(match *operator {
                "+" => int(a + b),
                "-" => int(a - b),
                "*" => int(a * b),
                "mod" => int(a % b),
                _ => bool(operator.contains(["<", "=", ">"][(a.cmp(&b) as i8 + 1) as usize])),
            })
        }
        Expr::Cast {
            inner, from, to, ..
        } => combine(
            combine(eval(inner, scope)?, &alternatives(from))?,
            &alternatives(to),
        ),
        Expr::Loop {
            times,
            start,
            step,
            view,
            detour,
            ..
        } => {
            let last = (0..*times).try_fold(eval(start, scope)?, |value, _| {
                eval(step, &extended(scope, value))
            })?;
            combine(
                combine(last, &alternatives(detour.as_ref().unwrap_or(view)))?,
                &alternatives(view),
            )
        }
        Expr::Form(..) => unreachable!("the paper's language has no such form"),
    }
}

pub fn evaluate(program: &Expr) -> Option<i128> {
    number(program, &[])
}
