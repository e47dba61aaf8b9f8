//! `why`: running a program or a trace to its failure, and saying what may have caused it.

use std::io::{IsTerminal, stdout};

use super::arguments::{Format, ProgramArguments, SharedOptions};
use super::debugging::open_console;
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_line};
use crate::console::{json, text};
use crate::debugger::{Debugger, Explanation};
use crate::program::{Error, Outcome, Report};
use crate::source::{Paint, Suggestion, ascii};
use crate::suspects::{Suspect, investigate};

pub fn explain(
    arguments: &ProgramArguments,
    budget: Option<u64>,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let mut debugger = open_console(&arguments.file, shared)?.debugger;
    let mut host = StdioHost::holding_output();
    debugger.go_to(u64::MAX, &mut host);
    let output = debugger.with_output(str::to_owned);
    let report = Report::of(&debugger.program, &*debugger.timeline.machine, output);

    let mut explanation = Explanation::default();
    let mut suspects = Vec::new();
    if matches!(
        report.outcome,
        Outcome::Blame { .. } | Outcome::RuntimeError { .. }
    ) {
        explanation = debugger.why(None, &mut host)?;
        suspects = investigate(&debugger, budget, &mut host)?;
    }
    host.finish();

    match arguments.format() {
        Format::Json => print_line(&json::diagnosis(&report, &explanation, &suspects).to_string()),
        Format::Text => print_diagnosis(&debugger, &report, &explanation, &suspects, shared),
    }
    Ok(Status::of_outcome(&report.outcome))
}

fn print_diagnosis(
    debugger: &Debugger,
    report: &Report,
    explanation: &Explanation,
    suspects: &[Suspect],
    shared: &SharedOptions,
) {
    let Some(diagnostic) = &report.diagnostic else {
        shared.print("nothing fails: the run ends in a value\n");
        return;
    };
    let source = &debugger.program.source;
    let paint = if shared.color.applies(stdout().is_terminal()) {
        Paint::Coloured
    } else {
        Paint::Plain
    };
    // What is rendered is safe to print already, and may have colours.
    let print_rendered = |text: String| print(&if shared.ascii { ascii(&text) } else { text });

    print_rendered(diagnostic.render(source, paint) + "\n");
    if !explanation.findings.is_empty() {
        shared.print("\n");
        shared.print_lines(&text::finding_lines(&explanation.findings));
    }
    for (number, suspect) in (1..).zip(suspects) {
        let suggestion = Suggestion {
            heading: &format!("suspect {number}"),
            message: &suspect.text,
            span: suspect.span,
            replacement: suspect.fix.as_deref().filter(|_| suspect.confirmed),
        };
        print_rendered(format!("\n{}\n", suggestion.render(source, paint)));
    }
}
