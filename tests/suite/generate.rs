//! Seeded generation of well-typed `.grad` programs.
//!
//! Every expression has a real type, which its value has, and a view, which the checker sees: the
//! real type with some parts hidden. Casts go between views. Now and then a cast lies.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Dyn,
    Function(Box<Type>, Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Ref(Box<Type>),
    /// `⊕`.
    Either(Box<Type>, Box<Type>),
}

impl Type {
    pub fn function(argument: Type, result: Type) -> Type {
        Type::Function(argument.into(), result.into())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(out, "Int"),
            Type::Bool => write!(out, "Bool"),
            Type::Dyn => write!(out, "?"),
            Type::Function(argument, result) => write!(out, "({argument} -> {result})"),
            Type::Pair(first, second) => write!(out, "({first} * {second})"),
            Type::Ref(content) => write!(out, "(Ref {content})"),
            Type::Either(one, other) => write!(out, "({one} ⊕ {other})"),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expr {
    Int(i64),
    Bool(bool),
    Variable(usize),
    /// The parameter, its type, the body and its type.
    Function(usize, Type, Box<Expr>, Type),
    Call(Box<Expr>, Box<Expr>),
    Let(usize, Type, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Operator(&'static str, Box<Expr>, Box<Expr>),
    Cast {
        inner: Box<Expr>,
        from: Type,
        to: Type,
        is_written: bool,
    },
    /// A recursion that takes `start` through `step` so many times, with casts around its tail call.
    Loop {
        variable: usize,
        times: u32,
        start: Box<Expr>,
        step: Box<Expr>,
        view: Type,
        detour: Option<Type>,
    },
    /// Text, with a `{}` for each part.
    Form(&'static str, Vec<Expr>),
}

#[derive(Clone, Copy)]
pub struct Recipe {
    pub is_gradual: bool,
    pub pairs: bool,
    pub references: bool,
    pub overloads: bool,
    pub unions: bool,
    /// One cast in so many lies. None does at 0.
    pub lies: u32,
    /// How often the whole program repeats.
    pub rounds: u32,
}

impl Recipe {
    pub const STATIC: Recipe = Recipe {
        is_gradual: false,
        pairs: true,
        references: false,
        overloads: false,
        unions: false,
        lies: 0,
        rounds: 1,
    };
    pub const GRADUAL: Recipe = Recipe {
        is_gradual: true,
        lies: 25,
        ..Recipe::STATIC
    };
    pub const FUNCTIONS: Recipe = Recipe {
        pairs: false,
        ..Recipe::GRADUAL
    };
    pub const SETS: Recipe = Recipe {
        overloads: true,
        ..Recipe::GRADUAL
    };

    pub fn expr(self, seed: u64) -> Expr {
        let mut generator = Generator {
            recipe: self,
            rng: Rng::with_seed(seed),
            scope: vec![(Type::Int, Type::Int)],
        };
        let step = generator.expr(&Type::Int, &Type::Int, 5);
        let step = Expr::Operator(
            "+",
            Expr::Operator("mod", step.into(), Expr::Int(97).into()).into(),
            Expr::Variable(0).into(),
        );
        Expr::Loop {
            variable: 0,
            times: self.rounds,
            start: Expr::Int(1).into(),
            step: step.into(),
            view: Type::Int,
            detour: None,
        }
    }

    pub fn program(self, seed: u64) -> String {
        self.expr(seed).text(&mut Type::to_string)
    }
}

impl Expr {
    /// `annotation` spells each type.
    pub fn text(&self, annotation: &mut impl FnMut(&Type) -> String) -> String {
        let a = annotation;
        match self {
            Expr::Int(number) => number.to_string(),
            Expr::Bool(truth) => truth.to_string(),
            Expr::Variable(index) => format!("x{index}"),
            Expr::Function(parameter, ty, body, _) => {
                format!("(fun (x{parameter} : {}) -> {})", a(ty), body.text(a))
            }
            Expr::Call(callee, argument) => format!("({} {})", callee.text(a), argument.text(a)),
            Expr::Let(variable, ty, value, body) => {
                format!(
                    "(let x{variable} : {} = {} in\n{})",
                    a(ty),
                    value.text(a),
                    body.text(a)
                )
            }
            Expr::If(test, then, otherwise) => {
                format!(
                    "(if {} then {} else {})",
                    test.text(a),
                    then.text(a),
                    otherwise.text(a)
                )
            }
            Expr::Operator(operator, left, right) => {
                format!("({} {operator} {})", left.text(a), right.text(a))
            }
            Expr::Cast {
                inner,
                to,
                is_written: true,
                ..
            } => format!("({} as {})", inner.text(a), a(to)),
            Expr::Cast { inner, .. } => inner.text(a),
            Expr::Loop {
                variable,
                times,
                start,
                step,
                view,
                detour,
            } => {
                let mut again = format!("go (n - 1) {}", step.text(a));
                if let Some(detour) = detour {
                    again = format!("(({again}) as {}) as {}", a(detour), a(view));
                }
                let header = format!(
                    "let rec go (n : Int) (x{variable} : {}) : {}",
                    a(view),
                    a(view)
                );
                format!(
                    "({header} =\nif n <= 0 then x{variable} else ({again}) in go {times} {})",
                    start.text(a)
                )
            }
            Expr::Form(form, parts) => parts.iter().fold((*form).to_owned(), |text, part| {
                text.replacen("{}", &part.text(a), 1)
            }),
        }
    }
}

/// `ty` with some of its parts replaced by `?`.
pub fn hidden(ty: &Type, rng: &mut Rng, one_in: u32) -> Type {
    let mut part = |part: &Type| Box::new(hidden(part, rng, one_in));
    let shape = match ty {
        Type::Function(argument, result) => Type::Function(part(argument), part(result)),
        Type::Pair(first, second) => Type::Pair(part(first), part(second)),
        Type::Ref(content) => Type::Ref(part(content)),
        _ => ty.clone(),
    };
    if rng.u32(..one_in) == 0 {
        Type::Dyn
    } else {
        shape
    }
}

struct Generator {
    recipe: Recipe,
    rng: Rng,
    /// Each variable's real type and view.
    scope: Vec<(Type, Type)>,
}

impl Generator {
    fn real(&mut self, depth: u32) -> Type {
        match self.rng.u32(..if depth == 0 { 3 } else { 9 }) {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 | 4 if self.recipe.pairs => {
                Type::Pair(self.real(depth - 1).into(), self.real(depth - 1).into())
            }
            5 if self.recipe.references => Type::Ref(self.real(depth - 1).into()),
            _ => Type::function(self.real(depth - 1), self.real(depth - 1)),
        }
    }

    fn view(&mut self, real: &Type) -> Type {
        match self.recipe.is_gradual {
            true if self.recipe.unions && self.rng.u32(..3) == 0 => {
                let (one, other) = (hidden(real, &mut self.rng, 8), self.real(1));
                Type::Either(one.into(), other.into())
            }
            true => hidden(real, &mut self.rng, 3),
            false => real.clone(),
        }
    }

    fn cast(&self, inner: Expr, from: &Type, to: &Type, is_written: bool) -> Expr {
        if from == to {
            inner
        } else {
            Expr::Cast {
                inner: inner.into(),
                from: from.clone(),
                to: to.clone(),
                is_written,
            }
        }
    }

    /// An expression for a place that expects `view`, where the checker inserts any cast.
    fn operand(&mut self, real: &Type, view: &Type, depth: u32) -> Box<Expr> {
        let own = self.view(real);
        let inner = self.expr(real, &own, depth);
        self.cast(inner, &own, view, false).into()
    }

    fn under(&mut self, bound: (&Type, &Type), real: &Type, view: &Type, depth: u32) -> Box<Expr> {
        self.scope.push((bound.0.clone(), bound.1.clone()));
        let body = self.expr(real, view, depth);
        self.scope.pop();
        body.into()
    }

    fn expr(&mut self, real: &Type, view: &Type, depth: u32) -> Expr {
        let (variable, below) = (self.scope.len(), depth.saturating_sub(1));
        let other = self.real(2);
        let other_view = self.view(&other);
        let known: Vec<_> = (0..variable)
            .filter(|&index| self.scope[index].0 == *real)
            .collect();
        match self.rng.u32(..if depth == 0 { 3 } else { 16 }) {
            0 | 1 if !known.is_empty() => {
                let index = known[self.rng.usize(..known.len())];
                self.cast(Expr::Variable(index), &self.scope[index].1, view, true)
            }
            3..=5 => {
                let callee = self.expr(
                    &Type::function(other.clone(), real.clone()),
                    &Type::function(other_view.clone(), view.clone()),
                    below,
                );
                Expr::Call(callee.into(), self.operand(&other, &other_view, below))
            }
            6 => Expr::Let(
                variable,
                other_view.clone(),
                self.operand(&other, &other_view, below),
                self.under((&other, &other_view), real, view, below),
            ),
            7 => Expr::If(
                self.operand(&Type::Bool, &Type::Bool, below),
                self.expr(real, view, below).into(),
                self.expr(real, view, below).into(),
            ),
            8 => {
                let detour = self.recipe.is_gradual.then(|| self.view(real));
                let (start, step) = (
                    self.expr(real, view, below).into(),
                    self.under((real, view), real, view, below),
                );
                Expr::Loop {
                    variable,
                    times: self.rng.u32(1..4),
                    start,
                    step,
                    view: view.clone(),
                    detour,
                }
            }
            9 if self.recipe.pairs => {
                let pair =
                    |first: &Type, second: Type| Type::Pair(second.into(), first.clone().into());
                Expr::Form(
                    "(snd {})",
                    vec![self.expr(&pair(real, other), &pair(view, other_view), below)],
                )
            }
            10 if self.recipe.references => {
                let cell = self.expr(
                    &Type::Ref(real.clone().into()),
                    &Type::Ref(view.clone().into()),
                    below,
                );
                Expr::Form(
                    "(let r = {} in (if {} then r := {} else ()); !r)",
                    vec![
                        cell,
                        self.expr(&Type::Bool, &Type::Bool, 0),
                        self.expr(real, view, below),
                    ],
                )
            }
            10 if self.recipe.overloads && matches!(real, Type::Int | Type::Bool) => {
                let forms = [
                    "(let f : (Int -> Int) & (Bool -> Bool) = fun v -> if v is Int then v + 1 else not v in f {})",
                    "((((fun v -> v) as ?) as (Int -> Int) & (Bool -> Bool)) {})",
                    "(let f : ((Int -> Int) -> Int) & (Int -> Int) & (Bool -> Bool) = fun v -> if v is Int then v else if v is Bool then v else v 2 in if f (fun (n : Int) -> n) > 0 then f {} else f {})",
                ];
                let form = forms[self.rng.usize(..forms.len())];
                let parts = form
                    .matches("{}")
                    .map(|_| self.expr(real, real, below))
                    .collect();
                self.cast(Expr::Form(form, parts), real, view, true)
            }
            11..=13 if self.recipe.is_gradual => {
                let is_lie = self.recipe.lies > 0 && self.rng.u32(..self.recipe.lies) < 3;
                let (real, from) = if is_lie {
                    (self.lie(real), Type::Dyn)
                } else {
                    (real.clone(), self.view(real))
                };
                let inner = self.expr(&real, &from, below);
                self.cast(inner, &from, view, true)
            }
            _ => self.construction(real, view, below, depth > 0),
        }
    }

    /// A type that differs from `real` in one place, or by chance in none.
    fn lie(&mut self, real: &Type) -> Type {
        match (real, self.rng.u32(..5)) {
            (Type::Function(argument, result), 0 | 1) => {
                Type::function(self.lie(argument), (**result).clone())
            }
            (Type::Function(argument, result), 2 | 3) => {
                Type::function((**argument).clone(), self.lie(result))
            }
            (Type::Pair(first, second), 0..4) => Type::Pair(first.clone(), self.lie(second).into()),
            _ => self.real(1),
        }
    }

    fn construction(&mut self, real: &Type, view: &Type, depth: u32, may_nest: bool) -> Expr {
        let (made, own) = match real {
            Type::Int | Type::Bool if may_nest => {
                let operators: &[_] = if *real == Type::Int {
                    &["+", "-", "*"]
                } else {
                    &["<", "<=", ">", ">="]
                };
                let [left, right] = [0; 2].map(|_| self.operand(&Type::Int, &Type::Int, depth));
                let made =
                    Expr::Operator(operators[self.rng.usize(..operators.len())], left, right);
                (
                    if *real == Type::Int {
                        Expr::Operator("mod", made.into(), Expr::Int(1_009).into())
                    } else {
                        made
                    },
                    real.clone(),
                )
            }
            Type::Bool => (Expr::Bool(self.rng.bool()), Type::Bool),
            Type::Function(argument, result) => {
                let (parameter, outcome) = (self.view(argument), self.view(result));
                let body = self.under((argument, &parameter), result, &outcome, depth);
                (
                    Expr::Function(self.scope.len(), parameter.clone(), body, outcome.clone()),
                    Type::function(parameter, outcome),
                )
            }
            Type::Pair(first, second) => {
                let views = [first, second].map(|part| self.view(part));
                let parts = vec![
                    self.expr(first, &views[0], depth),
                    self.expr(second, &views[1], depth),
                ];
                let [first, second] = views.map(Box::new);
                (Expr::Form("({}, {})", parts), Type::Pair(first, second))
            }
            Type::Ref(content) => {
                let seen = self.view(content);
                (
                    Expr::Form("(ref {})", vec![self.expr(content, &seen, depth)]),
                    Type::Ref(seen.into()),
                )
            }
            _ => (
                Expr::Int(if self.rng.u32(..20) == 0 {
                    i64::MAX - 3
                } else {
                    self.rng.i64(0..10)
                }),
                Type::Int,
            ),
        };
        self.cast(made, &own, view, true)
    }
}
