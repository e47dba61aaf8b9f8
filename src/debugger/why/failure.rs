//! What a failed state says by itself, without running anything again: what did not fit, which cast
//! is blamed, why that cast is there, and which party is at fault.

use super::{Finding, FindingKind};
use crate::casts::{CheckInfo, Rejection};
use crate::check::{CastNode, Reason};
use crate::debugger::Debugger;
use crate::machines::Ending;
use crate::source::Span;
use crate::syntax::{ExprId, ExprKind};

impl Debugger {
    /// Empty unless the run has failed at the cursor.
    pub fn failure(&self) -> Vec<Finding> {
        match self.timeline.machine.ending() {
            Some(Ending::Blame(rejection)) => self.failed_cast(rejection),
            Some(Ending::Error(message) | Ending::Limit(message)) => {
                let text = format!("{message}: {}", self.quoted(self.failing_span()));
                vec![self.finding(FindingKind::Error, text, Some(self.failing_span()))]
            }
            Some(Ending::Value(_)) | None => Vec::new(),
        }
    }

    /// The instruction that failed, whichever frame is selected.
    pub(super) fn failing_span(&self) -> Span {
        let address = self.timeline.machine.location().address;
        self.program.assembly.instructions[address].span
    }

    fn failed_cast(&self, rejection: &Rejection) -> Vec<Finding> {
        let here = Some(self.failing_span());
        let check = &rejection.failure.check;
        let (whole, part) = self.describer().misfit(rejection);
        let mut findings = vec![self.finding(FindingKind::Mismatch, whole, here)];
        if let Some(part) = part {
            findings.push(self.finding(FindingKind::Mismatch, part, here));
        }

        let blamed = check.site.map(|site| &self.program.symbols.sites[site]);
        if let Some(cast) = blamed {
            findings.push(self.blamed_cast(cast, check));
            if let Reason::Inserted { wanted, given } = cast.reason {
                findings.extend(self.why_inserted(cast, wanted, given));
            }
        } else {
            let text = format!(
                "`{}` has no blame, so any cast that went into this one may be at fault",
                self.program.system.name
            );
            findings.push(self.finding(FindingKind::Blame, text, here));
        }

        if let Some(party) = check.party {
            let text = self.describer().party(party);
            findings.push(self.finding(FindingKind::Party, text, blamed.map(|cast| cast.span)));
        }
        findings
    }

    fn blamed_cast(&self, cast: &CastNode, check: &CheckInfo) -> Finding {
        let place = self.quoted(cast.span);
        let text = match (cast.reason, &cast.label) {
            (Reason::Access, _) => format!("blamed: the use of a monotonic cell, {place}"),
            (Reason::Written, Some(label)) if check.heap_type.is_none() => {
                format!("blamed: the cast to {place}, labelled \"{label}\"")
            }
            (Reason::Written, _) => format!("blamed: the cast to {place}"),
            (Reason::Annotation, _) => format!("blamed: the function's own type, {place}"),
            (Reason::Inserted { .. }, _) => {
                let source = self.describer().ty(cast.source);
                let target = self.describer().ty(cast.target);
                format!("blamed: the cast from {source} to {target} inserted around {place}")
            }
        };
        self.finding(FindingKind::Blame, text, Some(cast.span))
    }

    /// Whether the text at `wanted` is a call, which asks only that its callee be a function, and
    /// the check that has failed is a later one, on an argument or the result.
    fn is_innocent_call(&self, wanted: Span, cast: &CastNode) -> bool {
        let Some(syntax) = self.program.syntax() else {
            return false;
        };
        let is_call_of_cast = |&expr: &ExprId| match syntax.ast[expr].kind {
            ExprKind::Call(callee, _) => syntax.ast[callee].span == cast.span,
            _ => false,
        };
        self.failing_span() != cast.span && syntax.at(wanted).iter().any(is_call_of_cast)
    }

    /// `wanted` is the text that asks for the cast's target type, and `given` the text that its
    /// source type comes from. Either may be missing from the program.
    fn why_inserted(&self, cast: &CastNode, wanted: Span, given: Option<Span>) -> Option<Finding> {
        let wanted = Some(wanted).filter(|span| span.start < span.end);
        if wanted.is_some_and(|wanted| self.is_innocent_call(wanted, cast)) {
            return None;
        }
        let span = wanted.or(given)?;
        let mut reasons = Vec::new();
        if let Some(wanted) = wanted {
            let target = self.describer().ty(cast.target);
            reasons.push(format!("{} asks for {target}", self.quoted(wanted)));
        }
        if let Some(given) = given {
            let source = self.describer().ty(cast.source);
            reasons.push(format!("{source} comes from {}", self.quoted(given)));
        }
        let text = format!("it is there because {}", reasons.join(", and "));
        Some(self.finding(FindingKind::Annotation, text, Some(span)))
    }
}
