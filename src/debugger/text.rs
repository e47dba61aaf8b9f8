//! The paused run as plain text: `state`, `backtrace`, and the line that says where it is.

use super::evaluate::Cause;
use super::panes::Unfolded;
use super::{Arrival, Debugger};
use crate::machines::{Address, Ending, Frame, PaneRole};
use crate::runtime::CellId;
use crate::support::{Id, counted, grouped, shortened};

/// How many rows of a pane are printed.
const MOST_ROWS: usize = 40;
const CODE_AROUND: usize = 3;
const CASTS_SHOWN: usize = 5;
const OUTPUT_SHOWN: usize = 2_000;

fn rest(total: usize) -> Option<String> {
    (total > MOST_ROWS).then(|| format!("… {} more", grouped((total - MOST_ROWS) as u64)))
}

impl Debugger {
    /// Why the cursor is here, if there is something to say.
    pub fn status(&self) -> Option<String> {
        Some(match &self.arrival {
            Arrival::Moved => return None,
            Arrival::Merge => "at a merge".to_owned(),
            Arrival::Breakpoint(message) => message.clone(),
            Arrival::Start => "at the start of the run".to_owned(),
            Arrival::Interrupted => "interrupted".to_owned(),
            Arrival::NeedsInput => "the program is waiting for input".to_owned(),
            Arrival::End => match self.timeline.machine.ending() {
                Some(&Ending::Value(value)) => {
                    format!(
                        "the run ends with the value {}",
                        self.describer().plain_value(value, 200)
                    )
                }
                Some(Ending::Blame(rejection)) => {
                    format!(
                        "the run ends with a failed cast: {}",
                        self.describer().misfit(rejection).0
                    )
                }
                Some(Ending::Error(message)) => format!("the run ends with an error: {message}"),
                Some(Ending::Limit(message)) => format!("the run ends at a limit: {message}"),
                None => format!(
                    "the run ends at the limit of {}",
                    counted(self.step(), "step")
                ),
            },
        })
    }

    /// What a motion prints.
    pub(super) fn arrival_lines(&mut self) -> Vec<String> {
        let (describer, address) = (self.describer(), self.timeline.machine.location().address);
        let next = self.timeline.machine.pending().first().map_or_else(
            || describer.instruction(address),
            |pending| describer.content(pending),
        );
        let mut lines = vec![format!(
            "step {}  {}  *{} {next}",
            self.step(),
            describer.place(address),
            address.0
        )];
        lines.extend(self.status());
        if self
            .timeline
            .recent
            .back()
            .is_some_and(|last| last.merges())
        {
            lines.extend(
                self.cast_log()
                    .into_iter()
                    .filter(|entry| entry.step == self.step() && entry.merge.is_some())
                    .flat_map(|entry| self.entry_lines(&entry)),
            );
        }
        if let Some(Ending::Blame(_)) = self.timeline.machine.ending() {
            lines.extend(
                self.failure()
                    .into_iter()
                    .skip(1)
                    .map(|finding| finding.text),
            );
        }
        lines.extend(self.watch_lines());
        lines
    }

    fn entry_lines(&self, entry: &super::cast_log::Entry) -> Vec<String> {
        let mut lines = vec![format!(
            "{} {}  {}  (line {})",
            entry.step,
            entry.rule.name,
            entry.text,
            self.program.source.line_of(entry.span)
        )];
        if let Some(merge) = &entry.merge {
            lines.extend(merge.operands.iter().map(|operand| {
                format!("    {} {}", operand.cast, self.sites_text(&operand.sites))
                    .trim_end()
                    .to_owned()
            }));
            lines.push(format!("    by: {}", merge.rules.join("; ")));
        }
        lines
    }

    /// Each watch with its value here.
    pub fn watch_lines(&mut self) -> Vec<String> {
        let watches = self.breakpoints.watches.clone();
        let line = |watch: super::breakpoints::Watch| {
            let cell = watch.cells.and_then(|cells| {
                Some(CellId {
                    object: cells.object,
                    index: cells.index?,
                })
            });
            let value = match cell.map(|cell| self.timeline.machine.runtime().heap.find_cell(cell))
            {
                Some(Some(value)) => self.describer().plain_value(value, 200),
                Some(None) => "<not in memory here>".to_owned(),
                None => match self.evaluator.evaluate(
                    &watch.expression,
                    &mut *self.timeline.machine,
                    self.frame,
                ) {
                    Ok(evaluation) => shortened(&evaluation.text, 200),
                    Err(refusal) if refusal.cause == Cause::Unbound => "<not in scope>".to_owned(),
                    Err(refusal) => format!("<{}>", refusal.message),
                },
            };
            format!("watch {}: {} = {value}", watch.number, watch.expression)
        };
        watches.into_iter().map(line).collect()
    }

    /// What the program has printed up to the cursor.
    pub fn with_output<R>(&self, look: impl FnOnce(&str) -> R) -> R {
        look(
            self.timeline
                .io_log
                .borrow()
                .output
                .get(..self.timeline.machine.runtime().io.written)
                .unwrap_or_default(),
        )
    }

    /// Every pane. It depends on the step and the selected frame alone.
    pub fn state(&self) -> Vec<String> {
        let (source, span) = (&self.program.source, self.span());
        let line = source.line_of(span);
        let mut lines = vec![format!("step {}", self.step()), self.sentence()];
        let mut section = |title: &str, rows: Vec<String>| {
            lines.push(format!("{title}:"));
            lines.extend(rows.into_iter().map(|row| format!("  {row}")));
        };
        let source_line = format!(
            "{line} | {}",
            shortened(source.slice(source.line_span(line)), 400)
        );
        section(
            "Source",
            vec![
                source_line,
                format!("at {}: {}", source.position(span), source.excerpt(span, 80)),
            ],
        );
        section(self.timeline.machine.kind().code_title, self.code_lines());
        for (index, pane) in self.program.machine_kind.panes.iter().enumerate() {
            let (rows, total) = self.pane(index, &Unfolded::default(), 0..MOST_ROWS);
            section(
                pane.title,
                rows.iter()
                    .map(|row| row.plain())
                    .chain(rest(total))
                    .collect(),
            );
        }
        let cast_log = self.cast_log();
        section(
            "Casts",
            cast_log[cast_log.len().saturating_sub(CASTS_SHOWN)..]
                .iter()
                .flat_map(|entry| self.entry_lines(entry))
                .collect(),
        );
        let now = super::Sample::of(&*self.timeline.machine);
        let space = |name, merged, unmerged| format!("{name} {merged}, unmerged {unmerged}");
        section(
            "Space",
            vec![
                space("dump", now.dump, now.unmerged_dump),
                space("largest cast", now.cast, now.unmerged_cast),
            ],
        );
        let output = self.with_output(|output| {
            output[output.floor_char_boundary(output.len().saturating_sub(OUTPUT_SHOWN))..]
                .to_owned()
        });
        if !output.is_empty() {
            section("Output", output.lines().map(str::to_owned).collect());
        }
        if self.timeline.is_at_end() {
            let value = self.timeline.machine.ending().and_then(|ending| {
                if let Ending::Value(value) = ending {
                    Some(*value)
                } else {
                    None
                }
            });
            let value =
                value.map(|value| format!("value {}", self.describer().plain_value(value, 200)));
            section(
                "Outcome",
                self.failure()
                    .into_iter()
                    .map(|finding| finding.text)
                    .chain(value)
                    .collect(),
            );
        }
        lines
    }

    fn code_lines(&self) -> Vec<String> {
        let (describer, assembly, here) =
            (self.describer(), &self.program.assembly, self.address());
        let routine = assembly.routine_at(here);
        let near = assembly
            .addresses(routine)
            .skip_while(|&address| address + CODE_AROUND < here.index())
            .take_while(|&address| address <= here.index() + CODE_AROUND);
        let pending = if self.frame == Frame::Current {
            self.timeline.machine.pending()
        } else {
            Vec::new()
        };
        let mut lines = vec![describer.header(routine)];
        for address in near.map(Address::at) {
            lines.push(format!(
                "{} {:>4}  {}",
                if address == here && pending.is_empty() {
                    '▶'
                } else {
                    ' '
                },
                address.0,
                describer.instruction(address)
            ));
            if address == here {
                lines.extend(pending.iter().enumerate().map(|(index, next)| {
                    format!(
                        "{}         {}",
                        if index == 0 { '▶' } else { ' ' },
                        describer.content(next)
                    )
                }));
            }
        }
        lines.extend(self.timeline.machine.typing(here));
        lines
    }

    /// Frame 0 is the current call, and frame N is row N of the dump.
    pub(super) fn backtrace(&self) -> Vec<String> {
        let here = format!(
            "#0 {}",
            self.describer()
                .place(self.timeline.machine.location().address)
        );
        let (rows, total) = self
            .pane_with(PaneRole::Dump)
            .map(|pane| self.pane(pane, &Unfolded::default(), 0..MOST_ROWS))
            .unwrap_or_default();
        [here]
            .into_iter()
            .chain(
                (1..)
                    .zip(rows)
                    .map(|(number, row)| format!("#{number} {}", row.text)),
            )
            .chain(rest(total))
            .collect()
    }
}
