//! One more argument or one fewer, for a call that has not as many as its function has parameters.
//!
//! Each function gives the edits that it proposes. The *offender* is the value that did not fit, and
//! a *sighting* is an expression whose value was the offender, or a function that it went through.

use super::{Case, Proposal, spelling, variables};
use crate::debugger::Sighting;
use crate::debugger::provenance::Trail;
use crate::program::ValueKind;
use crate::source::Span;
use crate::support::counted;
use crate::suspects::edit::Edit;
use crate::syntax::{Application, Binder, ExprId, ExprKind, Language};

const WRONG_NUMBER: i32 = 40;
const MISSING_CALL: i32 = 34;
/// What an argument loses for each likelier one.
const LATER_FILLER: i32 = 3;
/// For each argument that then has the name of its parameter.
const NAME_MATCHES: i32 = 4;
/// How many variables are tried in one position.
const MAX_VARIABLES: usize = 3;
/// How many calls of one function are looked at.
const MAX_CALLS: usize = 4;

/// In the call that `expr` is, if the text shows its function.
pub(super) fn missing_in(expr: ExprId, case: Case) -> Vec<Proposal> {
    let Some(application) = case.syntax.application(expr) else {
        return Vec::new();
    };
    let parameters = case
        .syntax
        .parameters_of(application.callee)
        .unwrap_or_default();
    insertions(&application, &parameters, parameters.len(), case)
}

/// In the call that `expr` is, and in the one that it is an argument of.
pub(super) fn missing_around(expr: ExprId, case: Case) -> Vec<Proposal> {
    let mut proposals = missing_in(expr, case);
    if let Some(parent) = case.syntax.parent(case.syntax.with_casts(expr)) {
        proposals.extend(missing_in(parent, case));
    }
    proposals
}

/// In the call whose callee `expr` is, or that it is, if the offender is a function of another
/// number of arguments.
pub(super) fn for_callee(expr: ExprId, case: Case) -> Vec<Proposal> {
    let syntax = case.syntax;
    let arity = case
        .evidence
        .offender
        .as_ref()
        .and_then(|offender| offender.arity);
    let around = syntax
        .parent(expr)
        .and_then(|parent| syntax.application(parent));
    let application = around
        .filter(|around| around.callee == expr)
        .or_else(|| syntax.application(expr));
    match application.zip(arity) {
        Some((application, arity)) if application.arguments.len() > arity => {
            removals(&application, arity, case)
        }
        Some((application, arity)) => insertions(&application, &[], arity, case),
        None => Vec::new(),
    }
}

/// `fun a b -> e` is two nested functions. If `expr` is an inner one, then some call has stopped short
/// of its parameter. That may be any call of the function by name, with so many arguments.
pub(super) fn missing_for_closure(expr: ExprId, case: Case) -> Vec<Proposal> {
    let syntax = case.syntax;
    let Some(lambda) = syntax
        .ast
        .lambda(expr)
        .filter(|_| syntax.ast.language != Language::Grift)
    else {
        return Vec::new();
    };
    let parameters = syntax.all_parameters(expr);
    let is_own = |parameter: &Binder| parameter.span == lambda.parameters[0].span;
    let given = parameters.iter().position(is_own).unwrap_or(0);

    let is_short_call = |application: &Application| {
        let called = || syntax.parameters_of(application.callee).unwrap_or_default();
        application.arguments.len() == given && called().iter().any(is_own)
    };
    let is_outermost = |&&call: &&ExprId| {
        let parent = syntax.parent(call).map(|parent| &syntax.ast[parent].kind);
        !matches!(parent, Some(&ExprKind::Call(callee, _)) if callee == call)
    };
    let applications = syntax
        .expressions
        .iter()
        .filter(is_outermost)
        .filter_map(|&call| syntax.application(call));
    applications
        .filter(is_short_call)
        .take(MAX_CALLS)
        .flat_map(|application| insertions(&application, &parameters, parameters.len(), case))
        .collect()
}

/// A call of the variable `expr`, if the offender is a function that may have been meant to be called.
pub(super) fn missing_call(expr: ExprId, case: Case) -> Vec<Proposal> {
    let offender = case.evidence.offender.as_ref();
    let is_variable = case.syntax.declaration_of(expr).is_some() && case.is_written(expr);
    let application = Application {
        whole: expr,
        callee: expr,
        arguments: Vec::new(),
    };
    let expected = case.evidence.expected.as_deref().unwrap_or_default();
    if !is_variable || expected.contains("->") || variables::is_callee(expr, case) {
        return Vec::new();
    }
    let arguments = match offender.and_then(|offender| offender.arity) {
        Some(0) => vec![String::new()],
        Some(1) => fillers(&application, None, case),
        _ => Vec::new(),
    };

    let span = case.span(expr);
    let proposal = |(earlier, argument): (i32, String)| {
        let call = format!("{} {argument}", case.program.source.slice(span));
        Proposal {
            edit: Edit::new(span, format!("({})", call.trim_end())),
            claim: format!(
                "{} is a function, and may be meant to be called",
                case.quoted(span)
            ),
            merit: MISSING_CALL - LATER_FILLER * earlier,
        }
    };
    (0..).zip(arguments).map(proposal).collect()
}

/// The call that gave the offender, if that is a curried function which waits for a later argument.
pub(super) struct ShortCall<'a> {
    pub sighting: &'a Sighting,
    application: Application,
    /// The parameters that have no argument yet.
    waiting: Vec<Binder>,
}

impl<'a> ShortCall<'a> {
    pub fn of(case: Case<'a>) -> Option<ShortCall<'a>> {
        let syntax = case.syntax;
        let sightings = &case.evidence.sightings;
        let is_own = |sighting: &&Sighting| sighting.trail == Trail::Value;
        let making = sightings
            .iter()
            .filter(is_own)
            .rfind(|sighting| sighting.is_maker)?;
        let maker = making.expr;
        let next = syntax.ast.lambda(maker)?.parameters.first()?;
        let mut waiting = syntax.all_parameters(maker);
        let given = waiting.iter().position(|other| other.span == next.span)?;
        waiting.drain(..given);
        if given == 0 || syntax.ast.language == Language::Grift {
            return None;
        }

        // The function that returned the offender was called just before. That is the only trace
        // of a tail call, since no result comes back to its place.
        let as_callee = |sighting: &'a Sighting| {
            let application = syntax.application(syntax.parent(sighting.expr)?)?;
            let is_callee = !application.arguments.contains(&sighting.expr);
            let is_earlier = sighting.trail == Trail::Intermediary && sighting.step <= making.step;
            (is_callee && is_earlier).then_some((sighting, application))
        };
        let as_result =
            |sighting: &'a Sighting| Some((sighting, syntax.application(sighting.expr)?));
        let (sighting, application) = sightings
            .iter()
            .find_map(as_callee)
            .or_else(|| sightings.iter().rev().filter(is_own).find_map(as_result))?;
        Some(ShortCall {
            sighting,
            application,
            waiting,
        })
    }

    pub fn span(&self, case: Case) -> Span {
        case.span(self.application.whole)
    }

    pub fn claim(&self, case: Case) -> String {
        let call = case.quoted(self.span(case));
        format!(
            "{call} gives a function that still waits for `{}`",
            self.waiting[0].name
        )
    }

    pub fn proposals(&self, case: Case) -> Vec<Proposal> {
        let arity = self.application.arguments.len() + self.waiting.len();
        insertions(&self.application, &[], arity, case)
    }
}

fn arity_claim(application: &Application, arity: usize, case: Case) -> String {
    let call = case.quoted(case.span(application.whole));
    let given = counted(application.arguments.len() as u64, "argument");
    format!("{call} gives {given} to a function of {arity}")
}

/// The call without each of its arguments, the last first. Only Grift's calls can have too many.
fn removals(application: &Application, arity: usize, case: Case) -> Vec<Proposal> {
    if case.syntax.ast.language != Language::Grift || !case.is_written(application.whole) {
        return Vec::new();
    }
    let whole = case.span(application.whole);
    let source = case.program.source.text();
    let without = |&argument: &ExprId| {
        let removed = case.span(argument).range();
        let front = source[whole.range().start..removed.start].trim_end();
        Proposal {
            edit: Edit::new(
                whole,
                [front, &source[removed.end..whole.range().end]].concat(),
            ),
            claim: arity_claim(application, arity, case),
            merit: WRONG_NUMBER,
        }
    };
    application.arguments.iter().rev().map(without).collect()
}

/// `parameters` is empty if they are not known, and `arity` is how many there are.
fn insertions(
    application: &Application,
    parameters: &[Binder],
    arity: usize,
    case: Case,
) -> Vec<Proposal> {
    let arguments = &application.arguments;
    if arguments.len() >= arity || !case.is_written(application.whole) {
        return Vec::new();
    }
    let whole = case.span(application.whole);
    // A suspect's line is where its text starts, so in a long call that is the argument before.
    let source = &case.program.source;
    let is_on_one_line = !source.slice(whole).contains('\n');
    let claim = arity_claim(application, arity, case);

    let mut proposals = Vec::new();
    // Among equals the last position wins, since it moves no other argument.
    for position in (0..=arguments.len()).rev() {
        let before = position
            .checked_sub(1)
            .map_or(application.callee, |index| arguments[index]);
        let span = if is_on_one_line {
            whole
        } else {
            case.span(before)
        };
        let offset = case.span(before).end.saturating_sub(span.start) as usize;
        let Some((front, back)) = source.slice(span).split_at_checked(offset) else {
            continue;
        };
        let merit =
            WRONG_NUMBER + NAME_MATCHES * names_matched(arguments, parameters, position, case);
        let fillers = fillers(application, parameters.get(position), case);
        for (earlier, filler) in (0..).zip(fillers) {
            proposals.push(Proposal {
                edit: Edit::new(span, format!("{front} {filler}{back}")),
                claim: claim.clone(),
                merit: merit - LATER_FILLER * earlier,
            });
        }
    }
    proposals
}

/// How many `arguments` have the name of their parameter, once another is put in at `position`.
fn names_matched(arguments: &[ExprId], parameters: &[Binder], position: usize, case: Case) -> i32 {
    let mut matched = 0;
    for (index, &argument) in arguments.iter().enumerate() {
        let parameter = parameters.get(index + usize::from(index >= position));
        let variable = case.syntax.declaration_of(argument);
        if let Some((parameter, variable)) = parameter.zip(variable) {
            matched += i32::from(parameter.name == variable.binder.name);
        }
    }
    matched
}

/// What may be missing: the likeliest variables that are no argument yet, and then a constant.
fn fillers(application: &Application, parameter: Option<&Binder>, case: Case) -> Vec<String> {
    let syntax = case.syntax;
    let name = parameter.map(|parameter| parameter.name);
    let given: Vec<_> = application
        .arguments
        .iter()
        .filter_map(|&argument| syntax.declaration_of(argument))
        .collect();

    let mut fillers = Vec::new();
    for (variable, merit) in variables::likeliest_at(application.whole, name, case) {
        let is_given = given
            .iter()
            .any(|known| known.binder.span == variable.binder.span);
        if !is_given && (merit > 0 || !variables::is_function(variable, case)) {
            fillers.push(variable.binder.name.to_string());
        }
    }
    fillers.truncate(MAX_VARIABLES);

    let annotation = parameter.and_then(|parameter| parameter.ty);
    let annotation = annotation.map(|ty| case.program.source.slice(syntax.ast[ty].span));
    let mut kinds = spelling::BASE_KINDS.into_iter();
    let kind = kinds
        .find(|&(_, name)| Some(name) == annotation)
        .map_or(ValueKind::Int, |(kind, _)| kind);
    let constant = spelling::constants_of(kind, syntax.ast.language).first();
    fillers.extend(constant.map(|&text| text.to_owned()));
    fillers
}
