//! From a random program's tree to its `.grad` source.

use std::fmt;

use super::expr::{CastOrigin, Expr, Loop, Operator, Overload, Variable, VariableId};
use super::types::Type;

impl Expr {
    /// The source of this program, which must be closed.
    pub fn source(&self) -> String {
        self.source_with_annotations(&mut Type::clone)
    }

    /// The source, with each annotation replaced by what `annotate` makes of it.
    pub fn source_with_annotations(&self, annotate: &mut dyn FnMut(&Type) -> Type) -> String {
        let mut printer = Printer {
            annotate,
            scope: Vec::new(),
        };
        printer.expr(self)
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.source())
    }
}

struct Printer<'a> {
    annotate: &'a mut dyn FnMut(&Type) -> Type,
    /// The variables in scope, outermost first. The one at index 2 is printed as `x2`.
    scope: Vec<VariableId>,
}

impl Printer<'_> {
    /// Every compound expression is put in parentheses, so precedence never matters.
    fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Int(number) => number.to_string(),
            Expr::Bool(truth) => truth.to_string(),
            Expr::Variable(variable) => {
                let index = self.scope.iter().position(|&id| id == variable.id);
                format!("x{}", index.expect("the program is closed"))
            }
            Expr::Function { parameter, body } => {
                let declaration = self.declaration(parameter);
                format!("(fun ({declaration}) -> {})", self.under(parameter, body))
            }
            Expr::Call { callee, argument } => {
                format!("({} {})", self.expr(callee), self.expr(argument))
            }
            Expr::Let {
                variable,
                value,
                body,
            } => {
                let declaration = self.declaration(variable);
                let value = self.expr(value);
                let body = self.under(variable, body);
                format!("(let {declaration} = {value} in\n{body})")
            }
            Expr::If {
                condition,
                then,
                otherwise,
            } => {
                let condition = self.expr(condition);
                let then = self.expr(then);
                let otherwise = self.expr(otherwise);
                format!("(if {condition} then {then} else {otherwise})")
            }
            Expr::Binary {
                operator,
                left,
                right,
            } => {
                let symbol = symbol(*operator);
                format!("({} {symbol} {})", self.expr(left), self.expr(right))
            }
            Expr::Modulo { dividend, modulus } => {
                format!("({} mod {modulus})", self.expr(dividend))
            }
            Expr::Cast {
                inner,
                target,
                origin,
            } => match origin {
                CastOrigin::Written => {
                    format!("({} as {})", self.expr(inner), (self.annotate)(target))
                }
                CastOrigin::Inserted => self.expr(inner),
            },
            Expr::Loop(repetition) => self.repetition(repetition),
            Expr::Pair(first, second) => format!("({}, {})", self.expr(first), self.expr(second)),
            Expr::Second(pair) => format!("(snd {})", self.expr(pair)),
            Expr::NewRef(content) => format!("(ref {})", self.expr(content)),
            Expr::WriteAndRead {
                reference,
                condition,
                value,
            } => {
                let reference = self.expr(reference);
                let condition = self.expr(condition);
                let value = self.expr(value);
                format!("(let r = {reference} in (if {condition} then r := {value} else ()); !r)")
            }
            Expr::OverloadedCall {
                overload,
                arguments,
            } => {
                let mut text = template(*overload).to_owned();
                for argument in arguments {
                    text = text.replacen("{}", &self.expr(argument), 1);
                }
                text
            }
        }
    }

    /// `x : T`, for a variable that is about to enter the scope.
    fn declaration(&mut self, variable: &Variable) -> String {
        format!("x{} : {}", self.scope.len(), (self.annotate)(&variable.ty))
    }

    /// Prints `body` with `variable` in scope.
    fn under(&mut self, variable: &Variable, body: &Expr) -> String {
        self.scope.push(variable.id);
        let text = self.expr(body);
        self.scope.pop();
        text
    }

    fn repetition(&mut self, repetition: &Loop) -> String {
        let accumulator = &repetition.accumulator;
        let step = self.under(accumulator, &repetition.step);
        let mut call = format!("go (n - 1) {step}");
        if let Some(tail_cast) = &repetition.tail_cast {
            let there = (self.annotate)(tail_cast);
            let back = (self.annotate)(&accumulator.ty);
            call = format!("(({call}) as {there}) as {back}");
        }

        let declaration = self.declaration(accumulator);
        let result = (self.annotate)(&accumulator.ty);
        let index = self.scope.len();
        let times = repetition.times;
        let start = self.expr(&repetition.start);
        format!(
            "(let rec go (n : Int) ({declaration}) : {result} =\n\
             if n <= 0 then x{index} else ({call}) in go {times} {start})"
        )
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
    }
}

/// The text of an overloaded call, with a `{}` for each argument.
fn template(overload: Overload) -> &'static str {
    match overload {
        Overload::Annotated => {
            "(let f : (Int -> Int) & (Bool -> Bool) = \
             fun v -> if v is Int then v + 1 else not v in f {})"
        }
        Overload::CastIdentity => "((((fun v -> v) as ?) as (Int -> Int) & (Bool -> Bool)) {})",
        Overload::HigherOrder => {
            "(let f : ((Int -> Int) -> Int) & (Int -> Int) & (Bool -> Bool) = \
             fun v -> if v is Int then v else if v is Bool then v else v 2 in \
             if f (fun (n : Int) -> n) > 0 then f {} else f {})"
        }
    }
}
