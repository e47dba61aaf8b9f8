//! The syntax tree of a random program. It holds every cast, written or not, so each node knows
//! its static type.

use super::types::Type;

/// Tells variables apart. No two binders that are used share one, so substitution cannot capture.
#[derive(Clone, Copy, PartialEq)]
pub struct VariableId(pub u32);

impl VariableId {
    /// For a binder whose variable is never mentioned.
    pub const UNUSED: VariableId = VariableId(u32::MAX);
}

/// A variable with its static type.
#[derive(Clone)]
pub struct Variable {
    pub id: VariableId,
    pub ty: Type,
}

/// An operator on two integers.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    pub const ARITHMETIC: [Operator; 3] = [Operator::Add, Operator::Subtract, Operator::Multiply];
    pub const COMPARISONS: [Operator; 4] = [
        Operator::Less,
        Operator::LessOrEqual,
        Operator::Greater,
        Operator::GreaterOrEqual,
    ];
}

/// Whether a cast appears in the source.
#[derive(Clone, Copy, PartialEq)]
pub enum CastOrigin {
    /// As `e as T`.
    Written,
    /// Left to the checker. Only an operand, an argument, a condition or the value of a `let` may
    /// be such a cast.
    Inserted,
}

/// A call of a function of type `(Int -> Int) & (Bool -> Bool)`, or of a subtype.
#[derive(Clone, Copy)]
pub enum Overload {
    /// The function is annotated with that type, and tests its argument.
    Annotated,
    /// The identity is cast to that type from `?`.
    CastIdentity,
    /// The function also takes functions. It is called on one, and then on one of two arguments.
    HigherOrder,
}

impl Overload {
    pub const ALL: [Overload; 3] = [
        Overload::Annotated,
        Overload::CastIdentity,
        Overload::HigherOrder,
    ];

    pub fn argument_count(self) -> usize {
        match self {
            Overload::Annotated | Overload::CastIdentity => 1,
            Overload::HigherOrder => 2,
        }
    }
}

/// A tail-recursive function that takes `start` through `step` so many `times`.
#[derive(Clone)]
pub struct Loop {
    /// Bound in `step`, to the value so far.
    pub accumulator: Variable,
    pub times: u32,
    pub start: Box<Expr>,
    pub step: Box<Expr>,
    /// The recursive call is cast to this type and back, which makes it a cast tail call.
    pub tail_cast: Option<Type>,
}

/// An expression. `Debug` prints it as source text.
#[derive(Clone)]
pub enum Expr {
    Int(i64),
    Bool(bool),
    Variable(Variable),
    Function {
        parameter: Variable,
        body: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        argument: Box<Expr>,
    },
    Let {
        variable: Variable,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Binary {
        operator: Operator,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// Keeps integers small. The modulus is never 0.
    Modulo {
        dividend: Box<Expr>,
        modulus: i64,
    },
    Cast {
        inner: Box<Expr>,
        target: Type,
        origin: CastOrigin,
    },
    Loop(Loop),
    Pair(Box<Expr>, Box<Expr>),
    Second(Box<Expr>),
    NewRef(Box<Expr>),
    /// Writes `value` to `reference` if `condition` holds, and then reads the reference.
    WriteAndRead {
        reference: Box<Expr>,
        condition: Box<Expr>,
        value: Box<Expr>,
    },
    /// The arguments are all `Int` or all `Bool`, and so is the result.
    OverloadedCall {
        overload: Overload,
        arguments: Vec<Expr>,
    },
}

impl Expr {
    /// The static type.
    pub fn ty(&self) -> Type {
        match self {
            Expr::Int(_) | Expr::Modulo { .. } => Type::Int,
            Expr::Bool(_) => Type::Bool,
            Expr::Variable(variable) => variable.ty.clone(),
            Expr::Function { parameter, body } => Type::function(parameter.ty.clone(), body.ty()),
            Expr::Call { callee, .. } => match callee.ty() {
                Type::Function(_, result) => *result,
                other => unreachable!("a callee has the type {other}"),
            },
            Expr::Let { body, .. } => body.ty(),
            Expr::If { then, .. } => then.ty(),
            Expr::Binary { operator, .. } if Operator::ARITHMETIC.contains(operator) => Type::Int,
            Expr::Binary { .. } => Type::Bool,
            Expr::Cast { target, .. } => target.clone(),
            Expr::Loop(repetition) => repetition.accumulator.ty.clone(),
            Expr::Pair(first, second) => Type::pair(first.ty(), second.ty()),
            Expr::Second(pair) => match pair.ty() {
                Type::Pair(_, second) => *second,
                other => unreachable!("the operand of `snd` has the type {other}"),
            },
            Expr::NewRef(content) => Type::reference(content.ty()),
            Expr::WriteAndRead { value, .. } => value.ty(),
            Expr::OverloadedCall { arguments, .. } => arguments[0].ty(),
        }
    }

    /// This expression at the type `target`, under a cast if its own type differs.
    pub fn cast_to(self, target: &Type, origin: CastOrigin) -> Expr {
        if self.ty() == *target {
            return self;
        }
        Expr::Cast {
            inner: self.into(),
            target: target.clone(),
            origin,
        }
    }

    /// The variable that this node binds.
    pub fn binder(&self) -> Option<&Variable> {
        match self {
            Expr::Function { parameter, .. } => Some(parameter),
            Expr::Let { variable, .. } => Some(variable),
            Expr::Loop(repetition) => Some(&repetition.accumulator),
            _ => None,
        }
    }

    /// The direct subexpressions.
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Expr::Int(_) | Expr::Bool(_) | Expr::Variable(_) => Vec::new(),
            Expr::Function { body: only, .. }
            | Expr::Modulo { dividend: only, .. }
            | Expr::Cast { inner: only, .. }
            | Expr::Second(only)
            | Expr::NewRef(only) => vec![only],
            Expr::Call { callee, argument } => vec![callee, argument],
            Expr::Let { value, body, .. } => vec![value, body],
            Expr::If {
                condition,
                then,
                otherwise,
            } => vec![condition, then, otherwise],
            Expr::Binary { left, right, .. } | Expr::Pair(left, right) => vec![left, right],
            Expr::Loop(Loop { start, step, .. }) => vec![start, step],
            Expr::WriteAndRead {
                reference,
                condition,
                value,
            } => vec![reference, condition, value],
            Expr::OverloadedCall { arguments, .. } => arguments.iter().collect(),
        }
    }

    /// The direct subexpressions, in the order of [`Expr::children`].
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Int(_) | Expr::Bool(_) | Expr::Variable(_) => Vec::new(),
            Expr::Function { body: only, .. }
            | Expr::Modulo { dividend: only, .. }
            | Expr::Cast { inner: only, .. }
            | Expr::Second(only)
            | Expr::NewRef(only) => vec![only],
            Expr::Call { callee, argument } => vec![callee, argument],
            Expr::Let { value, body, .. } => vec![value, body],
            Expr::If {
                condition,
                then,
                otherwise,
            } => vec![condition, then, otherwise],
            Expr::Binary { left, right, .. } | Expr::Pair(left, right) => vec![left, right],
            Expr::Loop(Loop { start, step, .. }) => vec![start, step],
            Expr::WriteAndRead {
                reference,
                condition,
                value,
            } => vec![reference, condition, value],
            Expr::OverloadedCall { arguments, .. } => arguments.iter_mut().collect(),
        }
    }

    /// This expression and all those within it, each before its children.
    pub fn subexpressions(&self) -> Vec<&Expr> {
        let mut all = vec![self];
        for child in self.children() {
            all.extend(child.subexpressions());
        }
        all
    }

    /// Puts `value` in the place of each use of a variable.
    pub fn substitute(&mut self, id: VariableId, value: &Expr) {
        if matches!(self, Expr::Variable(variable) if variable.id == id) {
            *self = value.clone();
            return;
        }
        for child in self.children_mut() {
            child.substitute(id, value);
        }
    }
}
