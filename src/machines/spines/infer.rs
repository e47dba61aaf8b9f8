//! Spine types by unification.
//!
//! A program is first given curried simple types. Each arrow also has a mark that says whether a
//! spine ends with its argument, and marks are unified along with their arrows. An application
//! whose result is needed as a value sets the mark; so does the last application in a function
//! whose own mark is set. Every other mark stays clear, which gives the longest spines.

use rustc_hash::FxHashMap;

use crate::check::{CastProgram, TermId, TermKind, VarId};
use crate::source::{Diagnostic, Span};
use crate::support::{Table, deep, index_type};
use crate::syntax::Prim;
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

index_type!(Shape);

#[derive(Clone, Copy)]
enum Kind {
    Unknown,
    Same(Shape),
    Constant(TypeId),
    Pair(Shape, Shape),
    Arrow(Shape, Shape),
}

/// When a term is evaluated with an empty spine.
#[derive(Clone, Copy)]
enum Empty {
    Always,
    Never,
    /// If a spine ends at this arrow, whose function it is the body of.
    After(Shape),
}

struct Inference<'a> {
    program: &'a CastProgram,
    shapes: Table<Shape, Kind>,
    variables: FxHashMap<VarId, Shape>,
    terms: FxHashMap<TermId, Shape>,
    /// For each application, its arrow and its context.
    applications: Vec<(Shape, Empty)>,
    compared: Vec<(Shape, Span)>,
    ends_spine: Vec<bool>,
    graph: TypeGraph,
    /// `None` while a type is being worked out.
    solved: FxHashMap<Shape, Option<TypeId>>,
}

/// The type of each term. The types of the variables and of the program go into its symbols.
pub fn infer(program: &mut CastProgram) -> Result<FxHashMap<TermId, TypeId>, Diagnostic> {
    let (shapes, variables, terms, applications, compared, ends_spine, solved) = Default::default();
    let graph = program.symbols.types.clone();
    let mut inference = Inference {
        program,
        shapes,
        variables,
        terms,
        applications,
        compared,
        ends_spine,
        graph,
        solved,
    };
    inference.term(program.root, Empty::Always)?;
    inference.mark_spine_ends();
    let mut terms: Vec<_> = std::mem::take(&mut inference.terms).into_iter().collect();
    terms.sort();
    let types = terms
        .into_iter()
        .map(|(term, shape)| Ok((term, inference.solve(shape, program[term].span)?)))
        .collect::<Result<FxHashMap<_, _>, _>>()?;
    for (shape, span) in std::mem::take(&mut inference.compared) {
        let ty = inference.solve(shape, span)?;
        if !inference.graph[ty].children().is_empty() {
            return Err(not_simple(
                "`=` and `<>` compare constants only".to_owned(),
                span,
            ));
        }
    }
    let variable = |(variable, declared): (VarId, &crate::check::Variable)| {
        let shape = inference.variable(variable);
        Ok(crate::check::Variable {
            ty: Some(inference.solve(shape, declared.span)?),
            ..*declared
        })
    };
    let variables = program
        .symbols
        .variables
        .iter()
        .map(variable)
        .collect::<Result<_, _>>()?;
    (
        program.symbols.types,
        program.symbols.variables,
        program.symbols.ty,
    ) = (inference.graph, variables, Some(types[&program.root]));
    Ok(types)
}

fn not_simple(problem: String, span: Span) -> Diagnostic {
    Diagnostic::unsupported(format!("this program is not simply typed: {problem}"), span)
        .note("`--machine vm` runs it, with casts")
}

impl Inference<'_> {
    fn find(&mut self, start: Shape) -> Shape {
        let mut root = start;
        while let Kind::Same(next) = self.shapes[root] {
            root = next;
        }
        let mut at = start;
        while let Kind::Same(next) = self.shapes[at] {
            self.shapes[at] = Kind::Same(root);
            at = next;
        }
        root
    }

    /// Cycles are let through here, and found when the types are solved.
    fn unify(&mut self, found: Shape, expected: Shape, span: Span) -> Result<(), Diagnostic> {
        let mut pending = vec![(found, expected)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            match (self.shapes[a], self.shapes[b]) {
                _ if a == b => continue,
                (_, Kind::Unknown) => {
                    self.shapes[b] = Kind::Same(a);
                    continue;
                }
                (Kind::Unknown, _) => {}
                (Kind::Constant(one), Kind::Constant(other)) if one == other => {}
                (Kind::Pair(a1, a2), Kind::Pair(b1, b2))
                | (Kind::Arrow(a1, a2), Kind::Arrow(b1, b2)) => {
                    pending.extend([(a1, b1), (a2, b2)])
                }
                (one, other) => {
                    return Err(not_simple(
                        format!("{} is used as {}", self.describe(one), self.describe(other)),
                        span,
                    ));
                }
            }
            self.shapes[a] = Kind::Same(b);
        }
        Ok(())
    }

    fn describe(&self, kind: Kind) -> String {
        match kind {
            Kind::Constant(ty) => format!("`{}`", self.graph.brief(ty, Notation::Source)),
            Kind::Pair(..) => "a pair".to_owned(),
            _ => "a function".to_owned(),
        }
    }

    fn base(&mut self, base: Base) -> Shape {
        self.shapes.push(Kind::Constant(TypeId::of(base)))
    }

    /// Each use of an annotation has marks of its own.
    fn annotation(&mut self, ty: TypeId, span: Span) -> Result<Shape, Diagnostic> {
        const MOST_SHAPES: usize = 1 << 24;
        if self.shapes.len() > MOST_SHAPES {
            return Err(Diagnostic::limit(
                "the types of this program are too large",
                span,
            ));
        }
        let kind = deep(|| {
            Ok(match self.graph.head(ty).clone() {
                Node::Function(parameters, result) => Kind::Arrow(
                    self.annotation(parameters[0], span)?,
                    self.annotation(result, span)?,
                ),
                Node::Tuple(parts) => Kind::Pair(
                    self.annotation(parts[0], span)?,
                    self.annotation(parts[1], span)?,
                ),
                _ => Kind::Constant(self.graph.unfold(ty)),
            })
        })?;
        Ok(self.shapes.push(kind))
    }

    fn variable(&mut self, variable: VarId) -> Shape {
        *self
            .variables
            .entry(variable)
            .or_insert_with(|| self.shapes.push(Kind::Unknown))
    }

    /// The variable's type, held to its annotation.
    fn binder(&mut self, variable: VarId) -> Result<Shape, Diagnostic> {
        let (shape, declared) = (
            self.variable(variable),
            self.program.symbols.variables[variable],
        );
        let stated = declared
            .ty
            .map(|ty| self.annotation(ty, declared.span))
            .transpose()?;
        stated
            .map_or(Ok(()), |stated| self.unify(shape, stated, declared.span))
            .map(|()| shape)
    }

    fn check(&mut self, term: TermId, expected: Shape, empty: Empty) -> Result<(), Diagnostic> {
        let found = self.term(term, empty)?;
        self.unify(found, expected, self.program[term].span)
    }

    fn term(&mut self, term: TermId, empty: Empty) -> Result<Shape, Diagnostic> {
        let shape = deep(|| self.term_here(term, empty))?;
        self.terms.insert(term, shape);
        Ok(shape)
    }

    fn term_here(&mut self, term: TermId, empty: Empty) -> Result<Shape, Diagnostic> {
        let (program, unknown) = (self.program, self.shapes.push(Kind::Unknown));
        Ok(match &program[term].kind {
            TermKind::Literal(literal) => {
                let ty = self
                    .graph
                    .add(literal.base().map_or(Node::AnyAtom, Node::Base));
                self.shapes.push(Kind::Constant(ty))
            }
            &TermKind::Variable(variable) => self.variable(variable),
            TermKind::Function(function) => {
                let domain = self.binder(function.parameters[0])?;
                let arrow = self.shapes.push(Kind::Arrow(domain, unknown));
                self.check(function.body, unknown, Empty::After(arrow))
                    .map(|()| arrow)?
            }
            TermKind::Call(callee, arguments) => {
                let domain = self.shapes.push(Kind::Unknown);
                let arrow = self.shapes.push(Kind::Arrow(domain, unknown));
                self.applications.push((arrow, empty));
                self.check(*callee, arrow, Empty::Never)
                    .and_then(|()| self.check(arguments[0], domain, Empty::Always))
                    .map(|()| unknown)?
            }
            TermKind::Prim(prim, operands) => {
                let (bases, result) = prim.signature().unwrap_or((
                    &[],
                    if *prim == Prim::Print {
                        Base::Unit
                    } else {
                        Base::Bool
                    },
                ));
                for (index, &operand) in operands.iter().enumerate() {
                    let expected = bases.get(index).map_or(unknown, |&base| self.base(base));
                    self.check(operand, expected, Empty::Always)?;
                }
                self.compared.extend(
                    matches!(prim, Prim::Equal | Prim::NotEqual)
                        .then_some((unknown, program[term].span)),
                );
                self.base(result)
            }
            TermKind::Tuple(parts) => {
                let pair = Kind::Pair(
                    self.term(parts[0], Empty::Always)?,
                    self.term(parts[1], Empty::Always)?,
                );
                self.shapes.push(pair)
            }
            &TermKind::Project(pair, side) => {
                let other = self.shapes.push(Kind::Unknown);
                let expected = self.shapes.push(if side == 0 {
                    Kind::Pair(unknown, other)
                } else {
                    Kind::Pair(other, unknown)
                });
                self.check(pair, expected, Empty::Always)
                    .map(|()| unknown)?
            }
            &TermKind::Let(variable, value, body) => {
                self.bindings(&[(variable, value)])?;
                self.term(body, empty)?
            }
            TermKind::LetRec(bindings, body) => self
                .bindings(bindings)
                .and_then(|()| self.term(*body, empty))?,
            &TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => {
                let boolean = self.base(Base::Bool);
                self.check(subject, boolean, Empty::Always)?;
                self.check(then, unknown, empty)
                    .and_then(|()| self.check(otherwise, unknown, empty))
                    .map(|()| unknown)?
            }
            &TermKind::Sequence(first, rest) => self
                .term(first, Empty::Always)
                .and_then(|_| self.term(rest, empty))?,
            &TermKind::Cast(inner, site) => {
                let stated =
                    self.annotation(program.symbols.sites[site].target, program[term].span)?;
                self.check(inner, stated, empty).map(|()| stated)?
            }
            TermKind::Repeat(_) => unreachable!("only Grift has loops"),
        })
    }

    fn bindings(&mut self, bindings: &[(VarId, TermId)]) -> Result<(), Diagnostic> {
        let shapes = bindings
            .iter()
            .map(|&(variable, _)| self.binder(variable))
            .collect::<Result<Vec<_>, _>>()?;
        bindings
            .iter()
            .zip(shapes)
            .try_for_each(|(&(_, value), shape)| self.check(value, shape, Empty::Always))
    }

    fn mark_spine_ends(&mut self) {
        let (mut pending, mut implied) = (Vec::new(), FxHashMap::<Shape, Vec<Shape>>::default());
        for (arrow, empty) in std::mem::take(&mut self.applications) {
            let arrow = self.find(arrow);
            match empty {
                Empty::Always => pending.push(arrow),
                Empty::After(outer) => implied.entry(self.find(outer)).or_default().push(arrow),
                Empty::Never => {}
            }
        }
        self.ends_spine = vec![false; self.shapes.len()];
        while let Some(arrow) = pending.pop() {
            self.ends_spine[arrow.0 as usize] = true;
            pending.extend(implied.remove(&arrow).into_iter().flatten());
        }
    }

    /// What nothing constrains is `Unit`.
    fn solve(&mut self, shape: Shape, span: Span) -> Result<TypeId, Diagnostic> {
        let shape = self.find(shape);
        if let Some(known) = self.solved.get(&shape) {
            return known.ok_or_else(|| {
                not_simple("its type would have to contain itself".to_owned(), span)
            });
        }
        self.solved.insert(shape, None);
        let node = deep(|| {
            Ok(match self.shapes[shape] {
                Kind::Constant(ty) => self.graph[ty].clone(),
                Kind::Pair(first, second) => {
                    Node::Tuple(vec![self.solve(first, span)?, self.solve(second, span)?])
                }
                Kind::Arrow(domain, result) => {
                    let (domain, result) = (self.solve(domain, span)?, self.solve(result, span)?);
                    match &self.graph[result] {
                        Node::Function(later, result) if !self.ends_spine[shape.0 as usize] => {
                            Node::Function([&[domain], &later[..]].concat(), *result)
                        }
                        _ => Node::Function(vec![domain], result),
                    }
                }
                Kind::Unknown | Kind::Same(_) => Node::Base(Base::Unit),
            })
        })?;
        let ty = self.graph.add(node);
        self.solved.insert(shape, Some(ty));
        Ok(ty)
    }
}
