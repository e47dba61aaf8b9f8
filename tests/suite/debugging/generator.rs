//! Builds a random well-typed term from the top down: given a type, it picks a form that can have
//! it, and then generates that form's parts. No cast fails, and every recursion ends.

use fastrand::Rng;

use super::term::{Binder, Dialect, Form, NAMES, Name, Primitive, Term, Type};

/// How deeply the forms of one definition nest, not counting those that its types call for.
const MAX_DEPTH: u32 = 3;

/// Some definitions and statements, and then an integer expression. If `rounds` is more than 1, a
/// loop evaluates that expression so many times.
pub fn program(dialect: Dialect, rounds: i64, seed: u64) -> Term {
    let mut rng = Rng::with_seed(seed);
    let definitions = rng.u32(1..6);
    let mut generator = Generator {
        dialect,
        line_break_percent: [15, 40, 80][rng.usize(..3)],
        rng,
        scope: Vec::new(),
    };
    generator.top_level(definitions, rounds)
}

struct Generator {
    dialect: Dialect,
    line_break_percent: u32,
    rng: Rng,
    /// Innermost last. A name without a type hides others, and must not be used.
    scope: Vec<(Name, Option<Type>)>,
}

/// Generates the body of a binding form.
type Body<'a> = &'a dyn Fn(&mut Generator) -> Term;

fn call(function: Term, arguments: Vec<Term>) -> Term {
    Term::new(Form::Call, [vec![function], arguments].concat())
}

fn int_binder(name: Name) -> Binder {
    let ty = Type::Int;
    Binder { name, ty }
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn has_references(&self) -> bool {
        matches!(self.dialect, Dialect::References | Dialect::Grift)
    }

    fn distinct_names(&mut self, count: usize) -> Vec<Name> {
        let mut names = NAMES.to_vec();
        self.rng.shuffle(&mut names);
        names.truncate(count);
        names
    }

    fn binders(&mut self, types: Vec<Type>) -> Vec<Binder> {
        let names = self.distinct_names(types.len());
        let binder = |(name, ty)| Binder { name, ty };
        names.into_iter().zip(types).map(binder).collect()
    }

    /// Makes the random choices of a term's layout.
    fn styled(&mut self, term: Term) -> Term {
        Term {
            starts_line: self.chance(self.line_break_percent),
            is_sugared: self.chance(75),
            ..term
        }
    }

    fn under(&mut self, binders: &[Binder], body: Body) -> Term {
        let outer = self.scope.len();
        for binder in binders {
            self.scope.push((binder.name, Some(binder.ty.clone())));
        }
        let term = body(self);
        self.scope.truncate(outer);
        term
    }

    fn any_type(&mut self, depth: u32) -> Type {
        let is_grift = self.dialect == Dialect::Grift;
        let Some(inner) = depth.checked_sub(1) else {
            return match self.rng.u32(..8) {
                0 => Type::Bool,
                1 if !is_grift => Type::String,
                _ => Type::Int,
            };
        };
        match self.rng.u32(..12) {
            0 => Type::Pair(self.any_type(inner).into(), self.any_type(inner).into()),
            1..=4 => {
                let arity = if is_grift { self.rng.usize(..4) } else { 1 };
                let parameters = (0..arity).map(|_| self.any_type(inner / 2)).collect();
                Type::Function(parameters, self.any_type(inner).into())
            }
            5 | 6 if is_grift => Type::Vector(self.any_type(inner).into()),
            5..=8 if self.has_references() => Type::Ref(self.any_type(inner).into()),
            _ => self.any_type(0),
        }
    }

    fn top_level(&mut self, definitions: u32, rounds: i64) -> Term {
        if definitions == 0 {
            return self.main_expression(rounds);
        }
        let rest = |generator: &mut Generator| generator.top_level(definitions - 1, rounds);
        let term = match self.rng.u32(..10) {
            0 | 1 => self.let_rec(MAX_DEPTH, &rest),
            2 | 3 => self.sequence(MAX_DEPTH, &rest),
            _ => self.let_group(MAX_DEPTH, &rest),
        };
        Term {
            starts_line: self.chance(90),
            ..self.styled(term)
        }
    }

    fn main_expression(&mut self, rounds: i64) -> Term {
        let expression = self.term(&Type::Int, MAX_DEPTH + 1);
        if rounds == 1 {
            return expression;
        }
        let turns = || Term::variable("turns");
        let one_less = Term::primitive(Primitive::Subtract, vec![turns(), Term::int(1)]);
        let again = call(Term::variable("spin"), vec![one_less]);
        let turn = Term::new(Form::Sequence, vec![expression, self.styled(again)]);
        let is_done = Term::primitive(Primitive::Less, vec![turns(), Term::int(1)]);
        let body = Term::new(Form::If, vec![is_done, Term::int(0), turn]);
        let function = Term::new(Form::Function(vec![int_binder("turns")]), vec![body]);
        let spin = Binder {
            name: "spin",
            ty: Type::Function(vec![Type::Int], Type::Int.into()),
        };
        let start = call(Term::variable("spin"), vec![Term::int(rounds)]);
        Term::new(Form::LetRec(vec![spin]), vec![function, self.styled(start)])
    }

    fn term(&mut self, ty: &Type, depth: u32) -> Term {
        let term = self.bare_term(ty, depth);
        self.styled(term)
    }

    fn bare_term(&mut self, ty: &Type, depth: u32) -> Term {
        let Some(inner) = depth.checked_sub(1) else {
            return self.use_of_variable(ty, 0);
        };
        let body = |generator: &mut Generator| generator.term(ty, inner);
        let is_function = matches!(ty, Type::Function(..));
        match self.rng.u32(..24) {
            _ if is_function && self.chance(60) => self.construct(ty, depth),
            0..=2 => self.let_group(inner, &body),
            3 => self.let_rec(inner, &body),
            4 | 5 => self.sequence(inner, &body),
            6 | 7 => {
                let test = self.term(&Type::Bool, inner.min(1));
                Term::new(Form::If, vec![test, body(self), body(self)])
            }
            8 | 9 => {
                let parameter = self.any_type(1);
                let argument = self.term(&parameter, inner);
                let function = Type::Function(vec![parameter], ty.clone().into());
                call(self.term(&function, inner), vec![argument])
            }
            10 | 11 if self.dialect != Dialect::Simple => {
                Term::new(Form::Cast(ty.clone()), vec![body(self)])
            }
            12 | 13 if self.dialect == Dialect::Grift => self.repeat(ty, inner),
            14..=17 => self.construct(ty, inner),
            18 | 19 if self.has_references() => self.written_local(ty, inner),
            _ => self.use_of_variable(ty, inner),
        }
    }

    /// A term that makes a value of type `ty`.
    fn construct(&mut self, ty: &Type, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        let constant = |form| Term::new(form, Vec::new());
        let (primitive, operand_types) = match ty {
            Type::Function(parameters, result) => {
                let binders = self.binders(parameters.clone());
                let depth = if self.chance(15) { 0 } else { depth };
                let body = self.under(&binders, &|generator| generator.term(result, depth));
                return Term::new(Form::Function(binders), vec![body]);
            }
            Type::Int if depth == 0 => return Term::int(self.rng.i64(0..10)),
            Type::Bool if depth == 0 => return constant(Form::Bool(self.rng.bool())),
            Type::String => return self.string(),
            Type::Int if self.rng.bool() => (Primitive::Add, vec![ty, ty]),
            Type::Int => (Primitive::Subtract, vec![ty, ty]),
            Type::Bool => (Primitive::Less, vec![&Type::Int, &Type::Int]),
            Type::Pair(first, second) => (Primitive::Pair, vec![&**first, second]),
            Type::Ref(content) => (Primitive::MakeRef, vec![&**content]),
            Type::Vector(element) => (Primitive::MakeVector, vec![&**element]),
        };
        let operands = operand_types.into_iter().map(|ty| self.term(ty, inner));
        Term::primitive(primitive, operands.collect())
    }

    /// Equal strings are made in several ways, so that they are not the same object.
    fn string(&mut self) -> Term {
        let literal = |text| Term::new(Form::String(text), Vec::new());
        match self.rng.u32(..3) {
            0 => literal("s"),
            1 => literal("st"),
            _ => Term::primitive(Primitive::Concatenate, vec![literal("s"), literal("t")]),
        }
    }

    fn use_of_variable(&mut self, ty: &Type, depth: u32) -> Term {
        match self.find(&|found| found == ty, depth) {
            Some((term, _)) if self.chance(90) => term,
            _ => self.construct(ty, depth),
        }
    }

    /// Calls, projects or reads a variable in scope until its type is wanted.
    fn find(&mut self, is_wanted: &dyn Fn(&Type) -> bool, depth: u32) -> Option<(Term, Type)> {
        let mut names = NAMES.to_vec();
        self.rng.shuffle(&mut names);
        for name in names {
            let innermost = self.scope.iter().rfind(|(bound, _)| *bound == name);
            let Some((_, Some(ty))) = innermost.cloned() else {
                continue;
            };
            if let Some(found) = self.eliminate(Term::variable(name), ty, is_wanted, depth) {
                return Some(found);
            }
        }
        None
    }

    fn eliminate(
        &mut self,
        term: Term,
        ty: Type,
        is_wanted: &dyn Fn(&Type) -> bool,
        depth: u32,
    ) -> Option<(Term, Type)> {
        let fallback = is_wanted(&ty).then(|| (term.clone(), ty.clone()));
        if fallback.is_some() && self.chance(60) {
            return fallback;
        }
        let unary = |primitive| Term::primitive(primitive, vec![term.clone()]);
        let (next, next_type) = match ty {
            Type::Pair(first, _) if self.rng.bool() => (unary(Primitive::First), first),
            Type::Pair(_, second) => (unary(Primitive::Second), second),
            Type::Ref(content) => (unary(Primitive::Read), content),
            Type::Vector(element) => (unary(Primitive::ReadElement(self.rng.usize(..2))), element),
            Type::Function(parameters, result) if depth > 0 => {
                let arguments = parameters.iter().map(|ty| self.term(ty, depth - 1));
                (call(term, arguments.collect()), result)
            }
            _ => return fallback,
        };
        let further = self.eliminate(next, *next_type, is_wanted, depth);
        further.or(fallback)
    }

    fn sequence(&mut self, depth: u32, rest: Body) -> Term {
        let statement = self.statement(depth);
        Term::new(Form::Sequence, vec![statement, rest(self)])
    }

    /// A write if there is something to write to, and otherwise a `print`.
    fn statement(&mut self, depth: u32) -> Term {
        let is_mutable = |ty: &Type| matches!(ty, Type::Ref(_) | Type::Vector(_));
        let (primitive, target, content) = match self.find(&is_mutable, depth) {
            Some((target, Type::Ref(content))) => (Primitive::Write, target, content),
            Some((target, Type::Vector(element))) => (
                Primitive::WriteElement(self.rng.usize(..2)),
                target,
                element,
            ),
            _ => return Term::primitive(Primitive::Print, vec![self.term(&Type::Int, depth)]),
        };
        Term::primitive(primitive, vec![target, self.term(&content, depth.min(2))])
    }

    fn let_group(&mut self, depth: u32, body: Body) -> Term {
        let count = if self.chance(25) { 2 } else { 1 };
        let types = (0..count).map(|_| self.any_type(2)).collect();
        let binders = self.binders(types);
        let mut parts = Vec::new();
        for binder in &binders {
            parts.push(self.term(&binder.ty, depth));
        }
        parts.push(self.under(&binders, body));
        Term::new(Form::Let(binders), parts)
    }

    /// `let r = ref … in (fun … -> statement; …) …`: a local cell, and a call that may write it.
    fn written_local(&mut self, ty: &Type, depth: u32) -> Term {
        let cell_type = Type::Ref(self.any_type(1).into());
        let cell = self.construct(&cell_type, 1);
        let binders = self.binders(vec![cell_type]);
        let body = self.under(&binders, &|generator| {
            let parameters = generator.binders(vec![Type::Int]);
            let body = generator.under(&parameters, &|generator| {
                generator.sequence(1, &|generator| generator.term(ty, depth))
            });
            let function = Term::new(Form::Function(parameters), vec![body]);
            call(generator.styled(function), vec![Term::int(1)])
        });
        Term::new(Form::Let(binders), vec![cell, body])
    }

    /// One or two functions of an integer, each of which calls the next on a smaller one.
    fn let_rec(&mut self, depth: u32, body: Body) -> Term {
        let count = if self.chance(30) { 2 } else { 1 };
        let mut names = self.distinct_names(count + 1);
        let counter = names.pop().unwrap();
        let result = self.any_type(1);
        let ty = Type::Function(vec![Type::Int], result.clone().into());

        let outer = self.scope.len();
        self.scope.extend(names.iter().map(|&name| (name, None)));
        self.scope.push((counter, Some(Type::Int)));
        let mut parts = Vec::new();
        for index in 0..count {
            let next = names[(index + 1) % count];
            let body = self.recursive_body(counter, next, &result, depth.min(2));
            let function = Term::new(Form::Function(vec![int_binder(counter)]), vec![body]);
            parts.push(self.styled(function));
        }
        self.scope.truncate(outer);

        let binder = |name| Binder {
            name,
            ty: ty.clone(),
        };
        let binders: Vec<Binder> = names.into_iter().map(binder).collect();
        parts.push(self.under(&binders, body));
        Term::new(Form::LetRec(binders), parts)
    }

    /// `if counter mod 4 < 1 then … else … next (counter - 1) …`.
    fn recursive_body(&mut self, counter: Name, next: Name, result: &Type, depth: u32) -> Term {
        let with =
            |primitive, left, right| Term::primitive(primitive, vec![left, Term::int(right)]);
        let remainder = with(Primitive::Modulo, Term::variable(counter), 4);
        let is_done = with(Primitive::Less, remainder, 1);
        let smaller = with(Primitive::Subtract, Term::variable(counter), 1);
        let again = self.styled(call(Term::variable(next), vec![smaller]));

        let recursion = match self.rng.u32(..4) {
            0 => again,
            1 => Term::new(Form::Sequence, vec![self.statement(depth), again]),
            2 if self.dialect != Dialect::Simple => {
                Term::new(Form::Cast(result.clone()), vec![again])
            }
            _ => {
                let binders = self.binders(vec![result.clone()]);
                let body = self.under(&binders, &|generator| generator.term(result, depth));
                Term::new(Form::Let(binders), vec![again, body])
            }
        };
        let parts = vec![is_done, self.term(result, depth), self.styled(recursion)];
        self.styled(Term::new(Form::If, parts))
    }

    fn repeat(&mut self, ty: &Type, depth: u32) -> Term {
        let turns = Term::int(self.rng.i64(0..4));
        let initial = self.term(ty, depth);
        let binders = self.binders(vec![Type::Int, ty.clone()]);
        let body = self.under(&binders, &|generator| generator.term(ty, depth));
        let form = Form::Repeat {
            index: binders[0].name,
            accumulator: binders[1].clone(),
        };
        Term::new(form, vec![turns, initial, body])
    }
}
