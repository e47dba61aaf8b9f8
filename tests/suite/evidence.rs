//! The evidence semantics of Toro and Tanter's "A Gradual Interpretation of Union Types", as an
//! oracle that shares no code with the product.
//!
//! Each value carries *evidence*: the types without `⊕` that it may still have. A cast narrows the
//! evidence, and fails if none is left. Throughout, `None` is a failed cast.

use std::rc::Rc;

use crate::generate::expr::{Expr, Loop, Operator, VariableId};
use crate::generate::types::Type;

/// The value of a program of type `Int` that has no pairs, references or overloads.
pub fn evaluate(program: &Expr) -> Option<i128> {
    eval_int(program, &Environment::default())
}

type Evidence = Vec<Type>;

#[derive(Clone)]
struct Value<'a> {
    evidence: Evidence,
    simple: SimpleValue<'a>,
}

/// A value without its evidence.
#[derive(Clone)]
enum SimpleValue<'a> {
    Int(i128),
    Bool(bool),
    Closure {
        parameter: VariableId,
        body: &'a Expr,
        environment: Rc<Environment<'a>>,
    },
}

impl<'a> Value<'a> {
    fn int(number: i128) -> Value<'a> {
        Value {
            evidence: vec![Type::Int],
            simple: SimpleValue::Int(number),
        }
    }

    fn bool(truth: bool) -> Value<'a> {
        Value {
            evidence: vec![Type::Bool],
            simple: SimpleValue::Bool(truth),
        }
    }

    /// Consistent transitivity: keeps the meets of the value's evidence with `further`.
    fn narrow(self, further: &[Type]) -> Option<Value<'a>> {
        let mut evidence = Vec::new();
        for known in &self.evidence {
            for required in further {
                if let Some(both) = meet(known, required)
                    && !evidence.contains(&both)
                {
                    evidence.push(both);
                }
            }
        }

        if evidence.is_empty() {
            return None;
        }
        Some(Value { evidence, ..self })
    }

    fn ascribe(self, ty: &Type) -> Option<Value<'a>> {
        self.narrow(&alternatives(ty))
    }
}

#[derive(Clone, Default)]
struct Environment<'a>(Vec<(VariableId, Value<'a>)>);

impl<'a> Environment<'a> {
    fn with(&self, variable: VariableId, value: Value<'a>) -> Environment<'a> {
        let mut extended = self.clone();
        extended.0.push((variable, value));
        extended
    }

    fn get(&self, variable: VariableId) -> Value<'a> {
        let binding = self.0.iter().rfind(|(bound, _)| *bound == variable);
        let (_, value) = binding.expect("the program is closed");
        value.clone()
    }
}

/// The types without `⊕` that `ty` may stand for.
fn alternatives(ty: &Type) -> Evidence {
    match ty {
        Type::GradualUnion(left, right) => [alternatives(left), alternatives(right)].concat(),
        Type::Function(parameter, result) => {
            let mut arrows = Vec::new();
            for parameter in alternatives(parameter) {
                for result in alternatives(result) {
                    arrows.push(Type::function(parameter.clone(), result));
                }
            }
            arrows
        }
        _ => vec![ty.clone()],
    }
}

/// The least precise type that is as precise as both.
fn meet(left: &Type, right: &Type) -> Option<Type> {
    match (left, right) {
        (Type::Dyn, known) | (known, Type::Dyn) => Some(known.clone()),
        (Type::Function(parameter, result), Type::Function(other_parameter, other_result)) => {
            let parameter = meet(parameter, other_parameter)?;
            let result = meet(result, other_result)?;
            Some(Type::function(parameter, result))
        }
        _ if left == right => Some(left.clone()),
        _ => None,
    }
}

fn eval<'a>(expr: &'a Expr, environment: &Environment<'a>) -> Option<Value<'a>> {
    match expr {
        Expr::Int(number) => Some(Value::int(i128::from(*number))),
        Expr::Bool(truth) => Some(Value::bool(*truth)),
        Expr::Variable(variable) => Some(environment.get(variable.id)),
        Expr::Function { parameter, body } => Some(Value {
            evidence: alternatives(&expr.ty()),
            simple: SimpleValue::Closure {
                parameter: parameter.id,
                body,
                environment: Rc::new(environment.clone()),
            },
        }),
        Expr::Call { callee, argument } => {
            call(eval(callee, environment)?, eval(argument, environment)?)
        }
        Expr::Let {
            variable,
            value,
            body,
        } => {
            let value = eval(value, environment)?;
            eval(body, &environment.with(variable.id, value))
        }
        Expr::If {
            condition,
            then,
            otherwise,
        } => match eval(condition, environment)?.simple {
            SimpleValue::Bool(true) => eval(then, environment),
            SimpleValue::Bool(false) => eval(otherwise, environment),
            _ => unreachable!("evidence lets only a Boolean be a condition"),
        },
        Expr::Binary {
            operator,
            left,
            right,
        } => {
            let left = eval_int(left, environment)?;
            let right = eval_int(right, environment)?;
            Some(operate(*operator, left, right))
        }
        Expr::Modulo { dividend, modulus } => Some(Value::int(
            eval_int(dividend, environment)? % i128::from(*modulus),
        )),
        Expr::Cast { inner, target, .. } => eval(inner, environment)?
            .ascribe(&inner.ty())?
            .ascribe(target),
        Expr::Loop(repetition) => eval_loop(repetition, environment),
        _ => unreachable!("the paper's language has no such form"),
    }
}

fn eval_int<'a>(expr: &'a Expr, environment: &Environment<'a>) -> Option<i128> {
    match eval(expr, environment)?.simple {
        SimpleValue::Int(number) => Some(number),
        _ => unreachable!("evidence lets only an integer have the type `Int`"),
    }
}

fn eval_loop<'a>(repetition: &'a Loop, environment: &Environment<'a>) -> Option<Value<'a>> {
    let accumulator = &repetition.accumulator;
    let mut value = eval(&repetition.start, environment)?;
    for _ in 0..repetition.times {
        value = eval(&repetition.step, &environment.with(accumulator.id, value))?;
    }

    if let Some(tail_cast) = &repetition.tail_cast
        && repetition.times > 0
    {
        value = value.ascribe(tail_cast)?;
    }
    value.ascribe(&accumulator.ty)
}

/// The argument must fit a domain in the callee's evidence, and the result a codomain.
fn call<'a>(callee: Value<'a>, argument: Value<'a>) -> Option<Value<'a>> {
    let SimpleValue::Closure {
        parameter,
        body,
        environment,
    } = callee.simple
    else {
        unreachable!("evidence lets only a function be called")
    };

    let mut domains = Vec::new();
    let mut codomains = Vec::new();
    for ty in callee.evidence {
        if let Type::Function(domain, codomain) = ty {
            domains.push(*domain);
            codomains.push(*codomain);
        }
    }

    let argument = argument.narrow(&domains)?;
    eval(body, &environment.with(parameter, argument))?.narrow(&codomains)
}

fn operate<'a>(operator: Operator, left: i128, right: i128) -> Value<'a> {
    match operator {
        Operator::Add => Value::int(left + right),
        Operator::Subtract => Value::int(left - right),
        Operator::Multiply => Value::int(left * right),
        Operator::Less => Value::bool(left < right),
        Operator::LessOrEqual => Value::bool(left <= right),
        Operator::Greater => Value::bool(left > right),
        Operator::GreaterOrEqual => Value::bool(left >= right),
    }
}
