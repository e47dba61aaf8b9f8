//! Panels: lists that open in place of the bottom row of panes, for an explanation, a table, a long
//! reply or the help.

use super::keys::BINDINGS;
use crate::analysis::{Comparison, Profile};
use crate::console::{COMMANDS, Command, Restart, text};
use crate::debugger::{Explanation, Finding, FindingKind, Question};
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

/// An item as it is drawn, or a part of one that is wrapped.
pub struct PanelLine {
    /// The item's index.
    pub item: usize,
    pub text: String,
}

/// What becomes of an item that is wider than the panel.
#[derive(Clone, Copy, PartialEq)]
pub enum Overflow {
    Cut,
    Wrap,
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
    pub overflow: Overflow,
    /// Whether it stays open when the run moves to another step.
    pub survives_motion: bool,
    /// Whether it takes the whole screen while it has the focus.
    pub is_full_screen: bool,
    pub awaits: Awaits,
    /// The items, laid out for the width of the last frame.
    pub lines: Vec<PanelLine>,
}

impl Panel {
    fn new(title: &str, texts: Vec<String>) -> Panel {
        let items = texts.into_iter().map(|text| Item {
            text,
            span: None,
            command: None,
        });
        Panel {
            title: title.to_owned(),
            items: items.collect(),
            first_selected: 0,
            overflow: Overflow::Cut,
            survives_motion: false,
            is_full_screen: false,
            awaits: Awaits::Nothing,
            lines: Vec::new(),
        }
    }

    /// A reply or an error. A single line wraps, but several may be a table, and do not.
    pub fn text(title: &str, lines: Vec<String>) -> Panel {
        let mut panel = Panel::new(&format!("{title} (Esc closes)"), lines);
        if panel.items.len() == 1 {
            panel.overflow = Overflow::Wrap;
        }
        panel
    }

    /// Sentences, each of which wraps.
    pub fn notes(title: &str, lines: Vec<String>) -> Panel {
        Panel {
            overflow: Overflow::Wrap,
            ..Panel::text(title, lines)
        }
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
        panel.overflow = Overflow::Wrap;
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

    /// The table of `compare`, in which each row restarts the run under its cast system.
    pub fn comparison(comparison: &Comparison) -> Panel {
        let mut panel = Panel::new("Compare (Enter switches, Esc closes)", comparison.lines());
        panel.first_selected = FIRST_TABLE_ROW;
        panel.overflow = Overflow::Wrap;
        panel.is_full_screen = true;

        let items = &mut panel.items[FIRST_TABLE_ROW..];
        for (item, (name, _)) in items.iter_mut().zip(&comparison.rows) {
            item.command = Some(Command::Restart(Restart::Casts((*name).to_owned())));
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

    /// The keys, the commands, and the rules of the program's machine.
    pub fn help(program: &Program) -> Panel {
        let mut lines = vec!["Keys".to_owned()];
        for binding in BINDINGS {
            lines.push(format!("  {:11}{}", binding.label, binding.help));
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
                rule.name, rule.ascii, rule.sentence
            ));
        }

        let mut panel = Panel::new("Help (Esc closes)", lines);
        panel.overflow = Overflow::Wrap;
        panel.is_full_screen = true;
        panel
    }

    /// How many lines it takes to show every item.
    pub fn height(&self) -> usize {
        self.lines.len().max(self.items.len())
    }

    pub fn span_of(&self, item: usize) -> Option<Span> {
        self.items.get(item)?.span
    }
}
