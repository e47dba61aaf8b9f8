//! Builds a random program from the top down: given a real and a static type, it picks a form that
//! can have them, and then generates that form's parts.

use fastrand::Rng;

use super::Recipe;
use super::expr::{CastOrigin, Expr, Loop, Operator, Overload, Variable, VariableId};
use super::types::Type;

/// How deeply the forms of a program nest, not counting those that its types call for.
const MAX_DEPTH: u32 = 5;

/// A loop that adds a random integer expression to its accumulator, `recipe.rounds` times.
pub fn program(recipe: Recipe, seed: u64) -> Expr {
    let mut generator = Generator {
        recipe,
        rng: Rng::with_seed(seed),
        scope: Vec::new(),
        variable_count: 0,
    };
    let int = Typing::precise(Type::Int);
    let (accumulator, body) = generator.under_binder(&int, &int, MAX_DEPTH);

    let increment = Expr::Modulo {
        dividend: body,
        modulus: 97,
    };
    let step = Expr::Binary {
        operator: Operator::Add,
        left: increment.into(),
        right: Expr::Variable(accumulator.clone()).into(),
    };
    Expr::Loop(Loop {
        accumulator,
        times: recipe.rounds,
        start: Expr::Int(1).into(),
        step: step.into(),
        tail_cast: None,
    })
}

/// The two types of an expression.
#[derive(Clone)]
struct Typing {
    real_type: Type,
    static_type: Type,
}

impl Typing {
    /// The checker sees the whole of the real type.
    fn precise(ty: Type) -> Typing {
        Typing {
            real_type: ty.clone(),
            static_type: ty,
        }
    }

    /// Applies a type constructor to the real types, and to the static ones.
    fn combine(constructor: fn(Type, Type) -> Type, left: &Typing, right: &Typing) -> Typing {
        Typing {
            real_type: constructor(left.real_type.clone(), right.real_type.clone()),
            static_type: constructor(left.static_type.clone(), right.static_type.clone()),
        }
    }
}

struct Binding {
    variable: Variable,
    real_type: Type,
}

struct Generator {
    recipe: Recipe,
    rng: Rng,
    scope: Vec<Binding>,
    variable_count: u32,
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn real_type(&mut self, depth: u32) -> Type {
        let choices = if depth == 0 { 3 } else { 9 };
        match self.rng.u32(..choices) {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 | 4 if self.recipe.pairs => {
                Type::pair(self.real_type(depth - 1), self.real_type(depth - 1))
            }
            5 if self.recipe.references => Type::reference(self.real_type(depth - 1)),
            _ => Type::function(self.real_type(depth - 1), self.real_type(depth - 1)),
        }
    }

    /// Picks a static type for a real one.
    fn typing(&mut self, real_type: &Type) -> Typing {
        let static_type = if !self.recipe.is_gradual {
            real_type.clone()
        } else if self.recipe.unions && self.rng.u32(..3) == 0 {
            Type::gradual_union(real_type.loosened(&mut self.rng, 8), self.real_type(1))
        } else {
            real_type.loosened(&mut self.rng, 3)
        };
        Typing {
            real_type: real_type.clone(),
            static_type,
        }
    }

    /// A real type that differs from `ty` in one place, or by chance in none.
    fn mutated(&mut self, ty: &Type) -> Type {
        match (ty, self.rng.u32(..5)) {
            (Type::Function(parameter, result), 0 | 1) => {
                Type::Function(self.mutated(parameter).into(), result.clone())
            }
            (Type::Function(parameter, result), 2 | 3) => {
                Type::Function(parameter.clone(), self.mutated(result).into())
            }
            (Type::Pair(first, second), 0..4) => {
                Type::Pair(first.clone(), self.mutated(second).into())
            }
            _ => self.real_type(1),
        }
    }

    /// An expression with exactly the `wanted` types. At depth 0 it is a variable or a value.
    fn expr(&mut self, wanted: &Typing, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        // The types of a part that `wanted` says nothing about, such as a call's argument.
        let free_type = self.real_type(2);
        let free = self.typing(&free_type);
        let variables = self.variables_of(&wanted.real_type);
        let is_base = matches!(wanted.real_type, Type::Int | Type::Bool);

        let choices = if depth == 0 { 3 } else { 16 };
        let expr = match self.rng.u32(..choices) {
            0 | 1 if !variables.is_empty() => Expr::Variable(self.pick(&variables)),
            3..=5 => {
                let function = Typing::combine(Type::function, &free, wanted);
                Expr::Call {
                    callee: self.expr(&function, below).into(),
                    argument: self.operand(&free, below).into(),
                }
            }
            6 => {
                let value = self.operand(&free, below).into();
                let (variable, body) = self.under_binder(&free, wanted, below);
                Expr::Let {
                    variable,
                    value,
                    body,
                }
            }
            7 => Expr::If {
                condition: self.operand(&Typing::precise(Type::Bool), below).into(),
                then: self.expr(wanted, below).into(),
                otherwise: self.expr(wanted, below).into(),
            },
            8 => self.repetition(wanted, below),
            9 if self.recipe.pairs => {
                let pair = Typing::combine(Type::pair, &free, wanted);
                Expr::Second(self.expr(&pair, below).into())
            }
            10 if self.recipe.references => self.write_and_read(wanted, below),
            10 if self.recipe.overloads && is_base => {
                self.overloaded_call(&wanted.real_type, below)
            }
            11..=13 if self.recipe.is_gradual => self.subject_of_cast(&wanted.real_type, below),
            _ if is_base && depth > 0 => self.operation(&wanted.real_type, below),
            _ => self.value(&wanted.real_type, below),
        };
        expr.cast_to(&wanted.static_type, CastOrigin::Written)
    }

    fn variables_of(&self, real_type: &Type) -> Vec<Variable> {
        self.scope
            .iter()
            .filter(|binding| binding.real_type == *real_type)
            .map(|binding| binding.variable.clone())
            .collect()
    }

    /// An expression for a place where the checker inserts a cast if one is needed.
    fn operand(&mut self, wanted: &Typing, depth: u32) -> Expr {
        let own = self.typing(&wanted.real_type);
        let operand = self.expr(&own, depth);
        operand.cast_to(&wanted.static_type, CastOrigin::Inserted)
    }

    /// A fresh variable with the types `bound`, and an expression in its scope.
    fn under_binder(
        &mut self,
        bound: &Typing,
        wanted: &Typing,
        depth: u32,
    ) -> (Variable, Box<Expr>) {
        let variable = Variable {
            id: VariableId(self.variable_count),
            ty: bound.static_type.clone(),
        };
        self.variable_count += 1;

        self.scope.push(Binding {
            variable: variable.clone(),
            real_type: bound.real_type.clone(),
        });
        let body = self.expr(wanted, depth);
        self.scope.pop();
        (variable, body.into())
    }

    fn repetition(&mut self, wanted: &Typing, depth: u32) -> Expr {
        let mut tail_cast = None;
        if self.recipe.is_gradual {
            tail_cast = Some(self.typing(&wanted.real_type).static_type);
        }
        let start = self.expr(wanted, depth).into();
        let (accumulator, step) = self.under_binder(wanted, wanted, depth);
        Expr::Loop(Loop {
            accumulator,
            times: self.rng.u32(1..4),
            start,
            step,
            tail_cast,
        })
    }

    fn write_and_read(&mut self, wanted: &Typing, depth: u32) -> Expr {
        let reference = Typing {
            real_type: Type::reference(wanted.real_type.clone()),
            static_type: Type::reference(wanted.static_type.clone()),
        };
        Expr::WriteAndRead {
            reference: self.expr(&reference, depth).into(),
            condition: self.expr(&Typing::precise(Type::Bool), 0).into(),
            value: self.expr(wanted, depth).into(),
        }
    }

    fn overloaded_call(&mut self, base: &Type, depth: u32) -> Expr {
        let overload = self.pick(&Overload::ALL);
        let typing = Typing::precise(base.clone());
        let mut arguments = Vec::new();
        for _ in 0..overload.argument_count() {
            arguments.push(self.expr(&typing, depth));
        }
        Expr::OverloadedCall {
            overload,
            arguments,
        }
    }

    /// An expression with a static type of its own, so that it needs a cast. That may be a lie.
    fn subject_of_cast(&mut self, real_type: &Type, depth: u32) -> Expr {
        let is_lie = self.recipe.lies > 0 && self.rng.u32(..self.recipe.lies) < 3;
        let typing = if is_lie {
            Typing {
                real_type: self.mutated(real_type),
                static_type: Type::Dyn,
            }
        } else {
            self.typing(real_type)
        };
        self.expr(&typing, depth)
    }

    /// Arithmetic if `result` is `Int`, and a comparison if it is `Bool`.
    fn operation(&mut self, result: &Type, depth: u32) -> Expr {
        let int = Typing::precise(Type::Int);
        let left = self.operand(&int, depth).into();
        let right = self.operand(&int, depth).into();

        if *result == Type::Bool {
            let operator = self.pick(&Operator::COMPARISONS);
            return Expr::Binary {
                operator,
                left,
                right,
            };
        }
        let operator = self.pick(&Operator::ARITHMETIC);
        Expr::Modulo {
            dividend: Box::new(Expr::Binary {
                operator,
                left,
                right,
            }),
            modulus: 1_009,
        }
    }

    /// The introduction form of a real type.
    fn value(&mut self, real_type: &Type, depth: u32) -> Expr {
        match real_type {
            // Now and then an integer is so large that arithmetic on it overflows a machine word.
            Type::Int if self.rng.u32(..20) == 0 => Expr::Int(i64::MAX - 3),
            Type::Int => Expr::Int(self.rng.i64(0..10)),
            Type::Bool => Expr::Bool(self.rng.bool()),
            Type::Function(parameter, result) => {
                let parameter = self.typing(parameter);
                let result = self.typing(result);
                let (parameter, body) = self.under_binder(&parameter, &result, depth);
                Expr::Function { parameter, body }
            }
            Type::Pair(first, second) => {
                let first = self.typing(first);
                let second = self.typing(second);
                Expr::Pair(
                    self.expr(&first, depth).into(),
                    self.expr(&second, depth).into(),
                )
            }
            Type::Ref(content) => {
                let content = self.typing(content);
                Expr::NewRef(self.expr(&content, depth).into())
            }
            Type::Dyn | Type::GradualUnion(..) => unreachable!("{real_type} is not a real type"),
        }
    }
}
