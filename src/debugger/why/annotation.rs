//! The annotation that has asked for the type of a failed check.
//!
//! A cast `S ⇒ T` checks a result against `T`, and an argument against `S`. So the type that refuses
//! a value is a part of `T` at a positive position, or of `S` at a negative one. The cast is the
//! blamed one, or else an earlier one on the same function or cell: a projection `? ⇒ T` takes the
//! blame for what the type before the injection asks.

use super::{Finding, FindingKind, offending_value, on_trail};
use crate::casts::Rejection;
use crate::check::{CastNode, Reason, SiteId, Step, TypeSources};
use crate::debugger::Debugger;
use crate::debugger::provenance::{Happening, Hop, Trail};
use crate::runtime::{Side, Tag, Value};
use crate::syntax::{ExprKind, Index, TypeExprId};
use crate::types::{Base, Node, TypeId};

/// How many parts of one cast's types are looked at, and how deep. A recursive type has no end.
const MAX_PARTS: usize = 2_000;
const MAX_DEPTH: usize = 8;

/// One of the two types of a cast.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Source,
    Target,
}

/// A part of a cast's type that may have refused the value.
struct Refusal {
    site: SiteId,
    end: End,
    path: Vec<Step>,
    ty: TypeId,
}

impl Debugger {
    /// Adds to `findings` the annotation behind a failed check, unless one of them names it already.
    pub(super) fn name_annotation(
        &self,
        rejection: &Rejection,
        hops: &[Hop],
        findings: &mut Vec<Finding>,
    ) {
        let Some((syntax, annotation)) = self
            .program
            .syntax()
            .zip(self.asking_annotation(rejection, hops))
        else {
            return;
        };
        let span = syntax.ast[annotation].span;
        let site = rejection.failure.check.site;
        let is_named = site.is_some_and(|site| match self.program.symbols.sites[site] {
            CastNode {
                reason: Reason::Inserted { wanted, .. },
                ..
            } => wanted == span,
            CastNode {
                span: blamed,
                reason,
                ..
            } => reason == Reason::Written && blamed.contains(span),
        });
        if is_named {
            return;
        }

        let mut whole_annotations = syntax
            .annotations()
            .into_iter()
            .map(|ty| syntax.ast[ty].span);
        let text = match whole_annotations.find(|whole| whole.contains(span) && *whole != span) {
            Some(whole) => {
                let whole = self.program.source.excerpt(whole, super::MAX_QUOTED);
                format!(
                    "the check is there because of {}, in the annotation `{whole}`",
                    self.quoted(span)
                )
            }
            None => format!(
                "the check is there because of the annotation {}",
                self.quoted(span)
            ),
        };
        findings.retain(|finding| finding.kind != FindingKind::Annotation);
        let blame = findings
            .iter()
            .position(|finding| finding.kind == FindingKind::Blame);
        let finding = self.finding(FindingKind::Annotation, text, Some(span));
        findings.insert(blame.map_or(0, |index| index + 1), finding);
    }

    /// `None` if it is a primitive or a call that asks, or if the text does not tell.
    pub(super) fn asking_annotation(
        &self,
        rejection: &Rejection,
        hops: &[Hop],
    ) -> Option<TypeExprId> {
        let syntax = self.program.syntax()?;
        let (value, _) = offending_value(rejection, &*self.timeline.machine);
        let splits = on_trail(Trail::Cast, hops).into_iter();
        let last_split = splits
            .filter_map(|hop| match hop.happening {
                Happening::Split(side) => Some((hop.last_step, side)),
                _ => None,
            })
            .max_by_key(|&(step, _)| step)
            .map(|(_, side)| side);

        let mut refusals = Vec::new();
        for site in self.sites_behind(rejection, hops) {
            for end in [End::Target, End::Source] {
                self.find_refusals(site, end, value, &mut refusals);
            }
        }
        refusals.retain(|refusal| ends_in_split(&refusal.path, last_split));

        // The sort is stable, so the blamed cast stays first among equals.
        let failure = &rejection.failure;
        let expected = failure
            .part
            .as_ref()
            .map_or(&failure.check.expected, |(_, part)| part);
        let argument = self.refused_argument(syntax, hops);
        refusals.sort_by_key(|refusal| {
            let is_other_argument = matches!(
                (refusal.path.last(), argument),
                (Some(&Step::Parameter(index)), Some(refused)) if index != refused
            );
            (
                self.describer().ty(refusal.ty) != *expected,
                is_other_argument,
            )
        });

        // Where the blamed cast itself refuses the value as a whole, no other can be the cause.
        let first = refusals.first()?;
        if first.path.is_empty() && Some(first.site) == failure.check.site {
            refusals.truncate(1);
        }
        refusals
            .iter()
            .find_map(|refusal| self.written_as(refusal, syntax))
    }

    /// The blamed site, and then those of the casts that went into the failed one or onto the value
    /// that carried it, the latest first.
    fn sites_behind(&self, rejection: &Rejection, hops: &[Hop]) -> Vec<SiteId> {
        let machine = &self.timeline.machine;
        let mut addresses = vec![machine.location().address];
        for hop in hops.iter().rev() {
            if hop.trail == Trail::Cast
                || (hop.trail, hop.happening) == (Trail::Carrier, Happening::Met)
            {
                addresses.push(hop.address);
            }
        }

        let mut sites: Vec<SiteId> = rejection.failure.check.site.into_iter().collect();
        for address in addresses {
            let instruction = &self.program.assembly.instructions[address];
            let all = self.program.symbols.sites.iter();
            let at_its_place = all.filter(|(_, cast)| cast.span == instruction.span);
            for site in instruction
                .sites()
                .chain(at_its_place.map(|(site, _)| site))
            {
                if !sites.contains(&site) {
                    sites.push(site);
                }
            }
        }
        sites
    }

    /// Adds the parts of one `end` of a cast that check a value, and may refuse `value`.
    fn find_refusals(&self, site: SiteId, end: End, value: Value, refusals: &mut Vec<Refusal>) {
        let types = &self.program.symbols.types;
        let cast = &self.program.symbols.sites[site];
        let whole = if end == End::Target {
            cast.target
        } else {
            cast.source
        };

        // Each part, with its path, whether it is checked, and whether its parameters are.
        let is_target = end == End::Target;
        let mut parts = vec![(whole, Vec::new(), is_target, !is_target)];
        let mut next = 0;
        while let Some((ty, path, is_checked, is_opposite_checked)) = parts.get(next).cloned() {
            next += 1;
            if is_checked && self.may_refuse(ty, value, MAX_DEPTH) {
                let path = path.clone();
                refusals.push(Refusal {
                    site,
                    end,
                    path,
                    ty,
                });
            }
            if path.len() >= MAX_DEPTH || parts.len() >= MAX_PARTS {
                continue;
            }

            let to = |step| [&path[..], &[step]].concat();
            match types.head(ty) {
                Node::Function(parameters, result) => {
                    for (index, &parameter) in parameters.iter().enumerate() {
                        parts.push((
                            parameter,
                            to(Step::Parameter(index)),
                            is_opposite_checked,
                            is_checked,
                        ));
                    }
                    parts.push((*result, to(Step::Result), is_checked, is_opposite_checked));
                }
                Node::Tuple(elements) => {
                    for (index, &element) in elements.iter().enumerate() {
                        parts.push((
                            element,
                            to(Step::Part(index)),
                            is_checked,
                            is_opposite_checked,
                        ));
                    }
                }
                // A read is checked against one end, and a write against the other.
                Node::Ref(content)
                | Node::Vector(content)
                | Node::MonotonicRef(content)
                | Node::MonotonicVector(content) => {
                    parts.push((*content, to(Step::Content), true, true));
                }
                Node::Union(members)
                | Node::Intersection(members)
                | Node::GradualUnion(members) => {
                    let has_parts = |&&member: &&TypeId| !types.head(member).children().is_empty();
                    for &member in members.iter().filter(has_parts) {
                        parts.push((member, path.clone(), is_checked, is_opposite_checked));
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether `value` can fail a check against the outermost layer of `ty`.
    fn may_refuse(&self, ty: TypeId, value: Value, depth: usize) -> bool {
        let refuses = |&member: &TypeId| depth > 0 && self.may_refuse(member, value, depth - 1);
        let fits = match self.program.symbols.types.head(ty) {
            Node::Dyn | Node::Any => true,
            Node::Base(Base::Int) => value.is(Tag::Int) || value.is(Tag::Big),
            Node::Base(Base::Bool) => value.is(Tag::Bool),
            Node::Base(Base::Unit) => value.is(Tag::Unit),
            Node::Base(Base::Float) => value.is(Tag::Float),
            Node::Base(Base::Char) => value.is(Tag::Char),
            Node::Base(Base::String) => value.is(Tag::String),
            Node::AnyFunction => value.is(Tag::Closure),
            Node::Function(parameters, _) => self.arity(value) == Some(parameters.len()),
            Node::Tuple(parts) => value.is_tuple() && value.length() == parts.len(),
            Node::Ref(_) => value.is(Tag::Ref),
            Node::Vector(_) => value.is(Tag::Vector),
            Node::MonotonicRef(_) => value.is(Tag::MonotonicRef),
            Node::MonotonicVector(_) => value.is(Tag::MonotonicVector),
            Node::Union(members) | Node::GradualUnion(members) => !members.iter().all(refuses),
            Node::Intersection(members) => !members.iter().any(refuses),
            _ => false,
        };
        !fits
    }

    /// How many arguments `value` takes at once, if it is a function.
    pub(super) fn arity(&self, value: Value) -> Option<usize> {
        let routines = &self.program.assembly.routines;
        value
            .is(Tag::Closure)
            .then(|| routines[value.routine()].parameters.len())
    }

    /// If the failure is at a call, the index of the argument in whose text the value was last seen.
    fn refused_argument(&self, syntax: &Index, hops: &[Hop]) -> Option<usize> {
        let latest = on_trail(Trail::Value, hops)
            .into_iter()
            .max_by_key(|hop| hop.last_step)?;
        let seen_at = self.span_of(latest);
        syntax
            .at(self.failing_span())
            .iter()
            .find_map(|&expr| match &syntax.ast[expr].kind {
                ExprKind::Call(_, arguments) => arguments
                    .iter()
                    .position(|&argument| syntax.ast[argument].span.contains(seen_at)),
                _ => None,
            })
    }

    /// The text that the refusing part of a type comes from.
    fn written_as(&self, refusal: &Refusal, syntax: &Index) -> Option<TypeExprId> {
        let cast = &self.program.symbols.sites[refusal.site];
        let path = &refusal.path;
        let is_at_cast = |ty: TypeExprId| syntax.ast[ty].span == cast.span;

        let mut expressions = syntax.expressions.iter();
        expressions.find_map(|&expr| {
            let sources = TypeSources::new(syntax);
            match (cast.reason, &syntax.ast[expr].kind, refusal.end) {
                (Reason::Inserted { .. }, _, _) if syntax.ast[expr].span != cast.span => None,
                (Reason::Inserted { .. }, _, End::Target) => sources.expected(expr, path),
                (Reason::Inserted { .. }, _, End::Source) => sources.found(expr, path),
                (
                    Reason::Written,
                    &(ExprKind::Cast(operand, ty, _) | ExprKind::Ascribe(operand, ty)),
                    end,
                ) if is_at_cast(ty) => match end {
                    End::Target => sources.within(ty, path),
                    End::Source => sources.found(operand, path),
                },
                (Reason::Annotation, ExprKind::Lambda(lambda), _) if lambda.header == cast.span => {
                    sources.found(expr, path)
                }
                // The function has its type from the annotation that is at the cast's place.
                (Reason::Annotation, ExprKind::Lambda(_), _) => {
                    let part = sources.found(expr, path)?;
                    cast.span.contains(syntax.ast[part].span).then_some(part)
                }
                _ => None,
            }
        })
    }
}

/// Whether a check at `path` is one that a split for `side` takes off last. With no split, only the
/// parts of a tuple are checked.
fn ends_in_split(path: &[Step], side: Option<Side>) -> bool {
    let last = path.iter().rfind(|step| !matches!(step, Step::Part(_)));
    matches!(
        (last, side),
        (None, None)
            | (Some(Step::Parameter(_)), Some(Side::Argument))
            | (Some(Step::Result), Some(Side::Result))
            | (Some(Step::Content), Some(Side::Read | Side::Write))
    )
}
