//! Panels: lists that open under the panes, for an explanation, a table, a long
//! reply or the help.

use super::keys::BINDINGS;
use crate::analysis::{Comparison, Profile};
use crate::console::legend::LEGEND;
use crate::console::{COMMANDS, Command, Tour, Variation, text};
use crate::debugger::{Explanation, Finding, FindingKind, NumberedNote, Question};
use crate::program::Program;
use crate::source::Span;

/// In a table, the items before this one are the heading.
const FIRST_TABLE_ROW: usize = 1;

/// What can be selected in a panel.
pub struct Item {
    pub text: String,
    /// What is marked in the source while the item is selected.
    pub span: Option<Span>,
    /// What Enter does.
    pub command: Option<Command>,
}

/// What is still to be added to a panel.
#[derive(Clone, Copy, PartialEq)]
pub enum Awaits {
    Nothing,
    /// The best suspect of the failure that the panel explains.
    Suspect,
    /// The same, for a panel that has opened unasked. The suspect is then what `Enter` goes to.
    SuspectToSelect,
}

/// A titled list of items.
pub struct Panel {
    pub title: String,
    pub items: Vec<Item>,
    /// The item that is selected when the panel opens.
    pub first_selected: usize,
    /// Whether it stays open when the run moves to another step.
    pub survives_motion: bool,
    /// Whether it takes the whole screen while it has the focus.
    pub is_full_screen: bool,
    pub awaits: Awaits,
}

impl Panel {
    fn new(title: &str, texts: Vec<String>) -> Panel {
        let items = texts.into_iter().map(|text| Item {
            text,
            span: None,
            command: None,
        });
        Panel::of_items(title, items.collect())
    }

    pub fn of_items(title: &str, items: Vec<Item>) -> Panel {
        Panel {
            title: title.to_owned(),
            items,
            first_selected: 0,
            survives_motion: false,
            is_full_screen: false,
            awaits: Awaits::Nothing,
        }
    }

    /// A reply or an error.
    pub fn text(title: &str, lines: Vec<String>) -> Panel {
        Panel::new(&format!("{title} (Esc closes)"), lines)
    }

    /// A list in which each note leads to its step.
    pub fn notes(notes: &[NumberedNote], lines: Vec<String>) -> Panel {
        let mut panel = Panel::new("Notes (Enter goes there, Esc closes)", lines);
        for (item, note) in panel.items.iter_mut().zip(notes) {
            item.command = Some(Command::GoToNote(note.number));
        }
        panel
    }

    /// A list in which each tour opens.
    pub fn tours(tours: &[Tour]) -> Panel {
        let item = |tour: &Tour| Item {
            text: format!("{:11}{}", tour.name, tour.summary),
            span: None,
            command: Some(Command::Tour(Some(tour.name.to_owned()))),
        };
        Panel::of_items(
            "Tours (Enter opens one, Esc closes)",
            tours.iter().map(item).collect(),
        )
    }

    /// What the breakpoints with `log` showed during a motion, with the latest in sight.
    pub fn log(lines: Vec<String>) -> Panel {
        Panel {
            first_selected: lines.len().saturating_sub(1),
            ..Panel::text("Log", lines)
        }
    }

    fn findings(title: &str, findings: &[Finding]) -> Panel {
        let mut panel = Panel::new(title, text::finding_lines(findings));
        let first_kind = findings.first().map(|finding| finding.kind);
        if matches!(first_kind, Some(FindingKind::Mismatch | FindingKind::Error)) {
            panel.awaits = Awaits::Suspect;
        }
        for (item, finding) in panel.items.iter_mut().zip(findings) {
            item.span = finding.span;
        }
        panel
    }

    /// The answer to `why`, `origin` or `suspects`. A finding leads to its step, unless it stands
    /// for more.
    pub fn explanation(explanation: &Explanation) -> Panel {
        let question = match explanation.question {
            Question::Why => "Why",
            Question::Origin => "Origin",
            Question::Suspects => "Suspects",
        };
        let title = format!("{question} (Enter goes there, Esc closes)");
        let mut panel = Panel::findings(&title, &explanation.findings);
        panel.first_selected = explanation.culprit;
        panel.survives_motion = true;
        for (number, (item, finding)) in
            (1..).zip(panel.items.iter_mut().zip(&explanation.findings))
        {
            item.command = Some(match finding.kind {
                FindingKind::Omitted => Command::Unfold(Some(number)),
                FindingKind::Operand => Command::OriginOfOperand(number),
                _ => Command::Jump(Some(number)),
            });
        }
        panel
    }

    /// Puts the finding about the best suspect before all the others.
    pub fn lead_with(&mut self, suspect: Finding) {
        let item = Item {
            text: format!(" ✗  {} (W lists all)", suspect.text),
            span: suspect.span,
            command: Some(Command::Visit(Box::new(suspect))),
        };
        self.items.insert(0, item);
        self.awaits = Awaits::Nothing;
        self.survives_motion = true;
    }

    /// What is known of a failure without replaying the run for its history.
    pub fn untraced_failure(findings: &[Finding]) -> Panel {
        Panel::findings("Why (w traces it back, Esc closes)", findings)
    }

    /// The table of `compare`, in which each row opens its cast system beside this one.
    pub fn comparison(comparison: &Comparison) -> Panel {
        let mut panel = Panel::new(
            "Compare (Enter opens it beside this run, Esc closes)",
            comparison.lines(),
        );
        panel.first_selected = FIRST_TABLE_ROW;
        panel.is_full_screen = true;

        let items = &mut panel.items[FIRST_TABLE_ROW..];
        for (item, (name, _)) in items.iter_mut().zip(&comparison.rows) {
            item.command = Some(Command::Versus(Variation::parse(name).ok()));
        }
        panel
    }

    /// The table of `profile`, in which each row marks its cast.
    pub fn profile(profile: &Profile, program: &Program) -> Panel {
        let mut panel = Panel::new("Profile (Esc closes)", profile.lines());
        panel.first_selected = FIRST_TABLE_ROW;
        panel.survives_motion = true;

        let items = &mut panel.items[FIRST_TABLE_ROW..];
        for (item, (site, ..)) in items.iter_mut().zip(&profile.sites) {
            item.span = Some(program.symbols.sites[*site].span);
        }
        panel
    }

    /// The keys, the legend, the commands, and the rules of the program's machine.
    pub fn help(program: &Program) -> Panel {
        let mut lines = vec!["Keys".to_owned()];
        for binding in BINDINGS {
            lines.push(format!("  {:11}{}", binding.label, binding.help));
        }

        lines.push(String::new());
        lines.push("Legend".to_owned());
        for symbol in LEGEND {
            lines.push(format!("  {}", text::legend_row(symbol)));
        }

        lines.push(String::new());
        lines.push("Commands".to_owned());
        for command in COMMANDS {
            lines.push(format!("  {}", text::help_row(command)));
        }

        lines.push(String::new());
        lines.push("Rules".to_owned());
        for rule in program.machine_kind.rules {
            lines.push(format!(
                "  {:8}{:12}{}",
                rule.name, rule.ascii, rule.summary
            ));
        }

        let mut panel = Panel::new("Help (Esc closes)", lines);
        panel.is_full_screen = true;
        panel
    }

    pub fn span_of(&self, item: usize) -> Option<Span> {
        self.items.get(item)?.span
    }
}
