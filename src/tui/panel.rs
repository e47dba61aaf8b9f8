//! A list that opens over the bottom row: an explanation, a table, a reply, the help.

use super::keys::BINDINGS;
use crate::analysis::{Comparison, Profile};
use crate::console::{COMMANDS, Command, Restart, text};
use crate::debugger::Explanation;
use crate::program::Program;
use crate::source::Span;

pub struct Item {
    pub text: String,
    /// What is marked in the source while it is selected.
    pub span: Option<Span>,
    /// What Enter does.
    pub command: Option<Command>,
}

pub struct Panel {
    pub title: String,
    pub items: Vec<Item>,
    /// Whether long items wrap. A table's do not.
    pub wraps: bool,
    /// Whether it stays open as the cursor moves through the run.
    pub lasts: bool,
    /// Whether it takes the whole screen.
    pub is_full: bool,
    /// For each row of the last frame, its item.
    pub rows: Vec<usize>,
}

impl Panel {
    pub fn of_lines(title: &str, lines: impl IntoIterator<Item = String>) -> Panel {
        let items = lines
            .into_iter()
            .map(|text| Item {
                text,
                span: None,
                command: None,
            })
            .collect();
        Panel {
            title: format!("{title} (Esc closes)"),
            items,
            wraps: false,
            lasts: false,
            is_full: false,
            rows: Vec::new(),
        }
    }

    /// `is_whole` tells that the history of the check is in it.
    pub fn why(explanation: &Explanation, is_whole: bool) -> Panel {
        let item = |(line, (text, finding)): (usize, (String, &crate::debugger::Finding))| Item {
            text,
            span: finding.span,
            command: is_whole.then_some(Command::Jump(Some(line))),
        };
        let items = (1..)
            .zip(
                text::finding_lines(&explanation.findings)
                    .into_iter()
                    .zip(&explanation.findings),
            )
            .map(item)
            .collect();
        let title = if is_whole {
            "Why (Enter goes there, Esc closes)"
        } else {
            "Why (w traces it back, Esc closes)"
        };
        Panel {
            title: title.to_owned(),
            items,
            wraps: true,
            lasts: is_whole,
            is_full: false,
            rows: Vec::new(),
        }
    }

    pub fn comparison(comparison: &Comparison) -> Panel {
        let mut panel = Panel {
            title: "Compare (Enter switches, Esc closes)".to_owned(),
            wraps: true,
            is_full: true,
            ..Panel::of_lines("", comparison.lines())
        };
        for (item, (name, _)) in panel.items[1..].iter_mut().zip(&comparison.rows) {
            item.command = Some(Command::Restart(Restart::Casts((*name).to_owned())));
        }
        panel
    }

    pub fn profile(profile: &Profile, program: &Program) -> Panel {
        let mut panel = Panel {
            lasts: true,
            ..Panel::of_lines("Profile", profile.lines())
        };
        panel.items[1..]
            .iter_mut()
            .zip(&profile.sites)
            .for_each(|(item, (site, ..))| item.span = Some(program.symbols.sites[*site].span));
        panel
    }

    pub fn help(program: &Program) -> Panel {
        let keys = BINDINGS
            .iter()
            .map(|binding| format!("  {:11}{}", binding.label, binding.help));
        let commands = COMMANDS
            .iter()
            .map(|command| format!("  {:32}{}", command.usage(), command.summary));
        let rules = program
            .machine_kind
            .rules
            .iter()
            .map(|rule| format!("  {:8}{:12}{}", rule.name, rule.ascii, rule.sentence));
        let heading = |text: &str| [String::new(), text.to_owned()];
        let lines = ["Keys".to_owned()]
            .into_iter()
            .chain(keys)
            .chain(heading("Commands"))
            .chain(commands)
            .chain(heading("Rules"))
            .chain(rules);
        Panel {
            wraps: true,
            is_full: true,
            ..Panel::of_lines("Help", lines)
        }
    }
}
