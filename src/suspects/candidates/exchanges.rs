//! Two things that may be the wrong way round: arguments, operands, parts of a tuple or of a pattern,
//! or parameters.

use super::{Case, Proposal, is_about_magnitude};
use crate::source::Span;
use crate::suspects::edit::Edit;
use crate::syntax::{Binder, DeclaredAs, ExprId, ExprKind, Language, Origin};

const ARGUMENTS: i32 = 36;
const PARTS_OF_TUPLE: i32 = 34;
const OPERANDS: i32 = 30;
/// Exchanging a divisor of 0 with its dividend always helps, and so explains little.
const INTEGERS: i32 = 16;
const PARTS_OF_PATTERN: i32 = 24;
const OTHER_PART: i32 = 22;
/// A function's header is read by all its callers, and so is less often wrong than one of them.
const PARAMETERS: i32 = 14;
/// For each argument that then has the name of its parameter, or no longer has it.
const NAME_MATCHES: i32 = 10;
/// The arguments are variables that then stand in the order in which they were declared.
const ORDER_RESTORED: i32 = 4;
/// A call with more arguments than this is left alone.
const MAX_MEMBERS: usize = 12;

/// Expressions that stand side by side.
struct Group {
    whole: ExprId,
    members: Vec<ExprId>,
    /// For a call, the parameters that they go to, if the text shows them.
    parameters: Vec<Binder>,
    merit: i32,
}

impl Group {
    /// The arguments, operands or parts of `expr`.
    fn of(expr: ExprId, case: Case) -> Option<Group> {
        let syntax = case.syntax;
        let group = |members: &[ExprId], merit| Group {
            whole: expr,
            members: members.to_vec(),
            parameters: Vec::new(),
            merit,
        };
        let mut group = match &syntax.ast[expr].kind {
            ExprKind::Call(..) => {
                let application = syntax.application(expr)?;
                Group {
                    whole: application.whole,
                    parameters: syntax.parameters_of(application.callee).unwrap_or_default(),
                    ..group(&application.arguments, ARGUMENTS)
                }
            }
            ExprKind::Prim(_, operands) if is_about_magnitude(case) => group(operands, INTEGERS),
            ExprKind::Prim(_, operands) => group(operands, OPERANDS),
            ExprKind::Tuple(_) => {
                let whole = outermost_tuple(expr, case);
                Group {
                    whole,
                    ..group(&parts_as_written(whole, case), PARTS_OF_TUPLE)
                }
            }
            _ => return None,
        };
        if group.members.iter().any(|&member| !case.is_written(member))
            || group.members.len() > MAX_MEMBERS
        {
            group.members.clear();
        }
        Some(group)
    }

    fn exchange(&self, one: usize, other: usize, case: Case) -> Option<Proposal> {
        let (first, second) = (one.min(other), one.max(other));
        let spans = [first, second].map(|index| case.span(self.members[index]));
        let [first_text, second_text] = spans.map(|span| case.quoted(span));
        let whole = case.quoted(case.span(self.whole));
        Some(Proposal {
            edit: exchanging(spans, case)?,
            claim: format!("{first_text} and {second_text} may be the wrong way round in {whole}"),
            merit: self.merit + self.merit_of_names(first, second, case),
        })
    }

    fn merit_of_names(&self, first: usize, second: usize, case: Case) -> i32 {
        let syntax = case.syntax;
        let binder_of = |index: usize| {
            let member = syntax.without_casts(self.members[index]);
            syntax
                .declaration_of(member)
                .map(|declaration| declaration.binder)
        };
        let is_named_as = |member: usize, parameter: usize| {
            let Some(parameter) = self.parameters.get(parameter) else {
                return 0;
            };
            let text = case.program.source.slice(case.span(self.members[member]));
            let is_separator =
                |character: char| character.is_whitespace() || "()[],".contains(character);
            i32::from(
                text.split(is_separator)
                    .any(|word| word == &*parameter.name.text()),
            )
        };
        let gained = is_named_as(first, second) + is_named_as(second, first);
        let lost = is_named_as(first, first) + is_named_as(second, second);

        let order = match binder_of(first).zip(binder_of(second)) {
            Some((first, second)) if first.span > second.span => ORDER_RESTORED,
            Some(_) => -ORDER_RESTORED,
            None => 0,
        };
        NAME_MATCHES * (gained - lost) + order
    }
}

/// `None` if the two have the same text, or overlap.
fn exchanging([one, other]: [Span; 2], case: Case) -> Option<Edit> {
    let source = &case.program.source;
    let is_a_change = !one.overlaps(other) && source.slice(one) != source.slice(other);
    is_a_change.then(|| Edit::exchanging(one, other, source.text()))
}

/// Outside Grift `(a, b, c)` is `(a, (b, c))`, whose inner pair is sugar.
fn outermost_tuple(mut tuple: ExprId, case: Case) -> ExprId {
    while !case.is_written(tuple)
        && let Some(parent) = case.syntax.parent(tuple)
        && matches!(case.syntax.ast[parent].kind, ExprKind::Tuple(_))
    {
        tuple = parent;
    }
    tuple
}

fn parts_as_written(tuple: ExprId, case: Case) -> Vec<ExprId> {
    let mut parts = vec![tuple];
    while let Some(&last) = parts.last()
        && let ExprKind::Tuple(inner) = &case.syntax.ast[last].kind
        && (last == tuple || !case.is_written(last))
        && parts.len() <= MAX_MEMBERS
    {
        parts.pop();
        parts.extend(inner);
    }
    parts
}

/// `expr` with each of those that stand beside it.
pub(super) fn around(expr: ExprId, case: Case) -> Vec<Proposal> {
    let member = case.syntax.with_casts(expr);
    let Some(group) = case
        .syntax
        .parent(member)
        .and_then(|parent| Group::of(parent, case))
    else {
        return Vec::new();
    };
    let Some(own) = group.members.iter().position(|&other| other == member) else {
        return Vec::new();
    };
    let others = 0..group.members.len();
    others
        .filter_map(|other| group.exchange(own, other, case))
        .collect()
}

/// Each two of the arguments, operands or parts of `expr`.
pub(super) fn within(expr: ExprId, case: Case) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    if let Some(group) = Group::of(expr, case) {
        for second in 0..group.members.len() {
            proposals.extend((0..second).filter_map(|first| group.exchange(first, second, case)));
        }
    }
    proposals
}

/// If `expr` is a variable, its binder with each of the others of its header or its pattern.
pub(super) fn of_declaration(expr: ExprId, case: Case) -> Vec<Proposal> {
    let syntax = case.syntax;
    let Some(declaration) = syntax.declaration_of(expr) else {
        return Vec::new();
    };
    let (siblings, what, merit) = match declaration.role {
        DeclaredAs::Parameter(function, _) => {
            (syntax.all_parameters(function), "parameters", PARAMETERS)
        }
        DeclaredAs::NameOf(value) if is_part_of_pattern(value, case) => {
            let bindings = match syntax.parent(value).map(|parent| &syntax.ast[parent].kind) {
                Some(ExprKind::Let(bindings, _)) => &bindings[..],
                _ => &[],
            };
            (
                bindings.iter().map(|binding| binding.binder).collect(),
                "patterns",
                PARTS_OF_PATTERN,
            )
        }
        _ => return Vec::new(),
    };

    let own = whole_binder(declaration.binder, case);
    let proposal = |sibling: Binder| {
        let other = whole_binder(sibling, case);
        let [first, second] = [own.min(other), own.max(other)].map(|span| case.quoted(span));
        Some(Proposal {
            edit: exchanging([own, other], case)?,
            claim: format!("the {what} {first} and {second} may be the wrong way round"),
            merit,
        })
    };
    siblings
        .into_iter()
        .take(MAX_MEMBERS)
        .filter_map(proposal)
        .collect()
}

fn is_part_of_pattern(value: ExprId, case: Case) -> bool {
    let value = &case.syntax.ast[value];
    matches!(value.kind, ExprKind::Project(..)) && value.origin == Origin::Sugar
}

/// The text of a binder with its annotation. In Grift that takes in the brackets of `[x : T]`.
fn whole_binder(binder: Binder, case: Case) -> Span {
    let ast = &case.syntax.ast;
    let Some(ty) = binder.ty else {
        return binder.span;
    };
    let span = binder.span.to(ast[ty].span);
    if ast.language != Language::Grift {
        return span;
    }
    let text = case.program.source.text();
    let opening = text[..span.range().start].rfind(['(', '[', '{']);
    let closing = text[span.range().end..].find([')', ']', '}']);
    match opening.zip(closing) {
        Some((start, length)) => Span::new(start, span.range().end + length + 1),
        None => span,
    }
}

/// If `expr` takes a part out of a tuple, the same with another part.
pub(super) fn other_part(expr: ExprId, case: Case) -> Vec<Proposal> {
    let ExprKind::Project(tuple, index) = case.syntax.ast[expr].kind else {
        return Vec::new();
    };
    if !case.is_written(expr) {
        return Vec::new();
    }

    let span = case.span(expr);
    let text = case.program.source.slice(span);
    let texts = if case.syntax.ast.language == Language::Grift {
        let tuple = case.program.source.slice(case.span(tuple));
        let neighbours = [index.checked_sub(1), index.checked_add(1)]
            .into_iter()
            .flatten();
        neighbours
            .map(|other| format!("(tuple-proj {tuple} {other})"))
            .collect()
    } else if index == 0 {
        vec![text.replacen("fst", "snd", 1)]
    } else {
        vec![text.replacen("snd", "fst", 1)]
    };
    let proposal = |text| Proposal {
        edit: Edit::new(span, text),
        claim: format!("{} may take the wrong part", case.quoted(span)),
        merit: OTHER_PART,
    };
    texts.into_iter().map(proposal).collect()
}
