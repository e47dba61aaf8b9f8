//! A comparison as a table and as JSON.

use std::fmt;

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::agreement::{Group, Verdict};
use super::{Axis, Comparison, Refusal};
use crate::analysis::table::{Cell, Column, Table};
use crate::casts::Party;
use crate::program::{Blame, Outcome, Stats};
use crate::support::shortened;

// How many characters are shown of texts that may be long.
const MAX_VALUE_IN_CELL: usize = 24;
const MAX_BLAME_IN_CELL: usize = 32;
const MAX_VALUE_IN_SUMMARY: usize = 40;
const MAX_OUTPUT_IN_SUMMARY: usize = 24;

/// A column of figures.
struct Figure {
    title: &'static str,
    read: fn(&Stats) -> u64,
}

const STEPS: Figure = Figure {
    title: "steps",
    read: |stats| stats.steps,
};
const CLOSURES: Figure = Figure {
    title: "closures",
    read: |stats| stats.closures,
};
const DEEPEST_STACK: Figure = Figure {
    title: "deepest stack",
    read: |stats| stats.max_stack as u64,
};
const DEEPEST_DUMP: Figure = Figure {
    title: "deepest dump",
    read: |stats| stats.max_dump as u64,
};
const LARGEST_CAST: Figure = Figure {
    title: "largest cast",
    read: |stats| stats.max_cast_size as u64,
};

impl Axis {
    /// The title of the first column, and the key of a name in the JSON.
    fn title(self) -> &'static str {
        match self {
            Axis::Casts => "casts",
            Axis::Machines => "machine",
        }
    }

    /// The figures in which runs along this axis differ.
    fn figures(self) -> &'static [Figure] {
        match self {
            Axis::Casts => &[STEPS, DEEPEST_DUMP, LARGEST_CAST],
            Axis::Machines => &[STEPS, CLOSURES, DEEPEST_STACK, DEEPEST_DUMP],
        }
    }
}

impl Comparison {
    /// A heading, a line for each row, and then the remarks.
    pub fn lines(&self) -> Vec<String> {
        self.table().lines()
    }

    /// The object that `compare --json` prints.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn json(&self) -> Json {
        let rows: Vec<_> = self.rows.iter().map(|(_, report)| report.json()).collect();
        let mut refused = Vec::new();
        for Refusal { name, error } in &self.refusals {
            refused.push(json!({
                self.axis.title(): name,
                "outcome": error.outcome(),
                "message": error.message(),
            }));
        }
        let groups = self.groups();
        json!({
            "rows": rows,
            "refused": refused,
            "agree": groups.len() == 1,
            "summary": summary(&groups),
        })
    }

    fn table(&self) -> Table {
        let figures = self.axis.figures();
        let mut table = Table::new(&[
            Column::Left(self.axis.title()),
            Column::Left("outcome"),
            Column::Left("blamed"),
        ]);
        for figure in figures {
            table.heading.push(Column::Right(figure.title));
        }

        for (name, report) in &self.rows {
            let mut row = vec![
                Cell::text(name),
                outcome_cell(&report.outcome),
                blame_cell(&report.outcome),
            ];
            for figure in figures {
                row.push(Cell::Count((figure.read)(&report.stats)));
            }
            table.rows.push(row);
        }

        table.remarks.push(summary(&self.groups()));
        table.remarks.extend(refusal_remarks(&self.refusals));
        table
    }
}

fn outcome_cell(outcome: &Outcome) -> Cell {
    match outcome {
        Outcome::Value { text, .. } => Cell::Text(shortened(text, MAX_VALUE_IN_CELL)),
        Outcome::Limit { .. } => Cell::text("cut off"),
        Outcome::Blame { .. } | Outcome::RuntimeError { .. } => Cell::text(outcome.name()),
    }
}

/// The position of the blamed cast, with its label or else the party at fault.
fn blame_cell(outcome: &Outcome) -> Cell {
    let Outcome::Blame {
        blame: Some(blame), ..
    } = outcome
    else {
        return Cell::Empty;
    };
    let Blame {
        position,
        party,
        label,
    } = blame;
    let detail = label.as_deref().or(party.map(Party::name));
    let text = format!("{position} {}", detail.unwrap_or_default());
    Cell::Text(shortened(&text, MAX_BLAME_IN_CELL))
}

/// Says whether the runs agree, and if not, who does what.
fn summary(groups: &[Group]) -> String {
    if let [only] = groups {
        return match only.behaviour.verdict {
            Verdict::CutOff => "Every run was cut off.".to_owned(),
            verdict => format!("They all agree: {verdict}."),
        };
    }

    let outputs_differ = groups
        .iter()
        .any(|group| group.behaviour.output != groups[0].behaviour.output);
    let mut clauses = Vec::new();
    for Group { behaviour, names } in groups {
        let mut clause = format!("{}: {}", names.join(", "), behaviour.verdict);
        if outputs_differ {
            clause += &output_clause(behaviour.output);
        }
        clauses.push(clause);
    }
    format!("They disagree. {}.", clauses.join("; "))
}

fn output_clause(output: &str) -> String {
    if output.is_empty() {
        return ", before any output".to_owned();
    }
    let excerpt = shortened(output.trim_end(), MAX_OUTPUT_IN_SUMMARY);
    format!(", after printing {excerpt:?}")
}

/// One sentence for all the refusals that are of the same kind and at the same place.
fn refusal_remarks(refusals: &[Refusal]) -> Vec<String> {
    let mut names_by_reason = IndexMap::<String, Vec<&str>>::new();
    for Refusal { name, error } in refusals {
        let reason = match error.position() {
            Some(position) => format!("{} at {position}", error.outcome()),
            None => error.outcome().to_owned(),
        };
        names_by_reason.entry(reason).or_default().push(name);
    }
    names_by_reason
        .iter()
        .map(|(reason, names)| format!("Cannot run it ({reason}): {}.", names.join(", ")))
        .collect()
}

impl fmt::Display for Verdict<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Verdict::Value(text) => {
                let text = shortened(text, MAX_VALUE_IN_SUMMARY);
                write!(formatter, "the value {text}")
            }
            Verdict::Blame(position) => write!(formatter, "blame at {position}"),
            Verdict::FailedCast => formatter.write_str("a failed cast, with no blame"),
            Verdict::RuntimeError => formatter.write_str("a run-time error"),
            Verdict::CutOff => formatter.write_str("no end in sight"),
        }
    }
}
