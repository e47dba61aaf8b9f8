//! The panes that there are, and which of them each preset shows.

use crate::console::Preset;
use crate::machines::{MachineKind, PaneRole};

/// Which run a pane is about. There is a second only after `versus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    First,
    Second,
}

impl Side {
    pub fn other(self) -> Side {
        match self {
            Side::First => Side::Second,
            Side::Second => Side::First,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PaneId {
    Note,
    Source,
    Code,
    /// Where one of two runs is.
    Run(Side),
    /// By its index among the machine's own.
    Machine(Side, usize),
    Casts(Side),
    Derivation,
    Watches,
    Output(Side),
    Space(Side),
    Rule,
    Panel,
}

impl PaneId {
    /// `None` for a pane that two runs share.
    pub fn side(self) -> Option<Side> {
        match self {
            PaneId::Run(side)
            | PaneId::Machine(side, _)
            | PaneId::Casts(side)
            | PaneId::Output(side)
            | PaneId::Space(side) => Some(side),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pane {
    pub id: PaneId,
    /// What `hide` and `show` call it. Panes of one name are sized alike.
    pub name: &'static str,
    /// Set for the machine's own panes.
    pub role: Option<PaneRole>,
}

impl Pane {
    /// `machine` is that of the pane's run.
    pub fn new(id: PaneId, machine: &MachineKind) -> Pane {
        let mut role = None;
        let name = match id {
            PaneId::Machine(_, index) => {
                role = Some(machine.panes[index].role);
                machine.panes[index].title
            }
            PaneId::Code => machine.code_title,
            PaneId::Note => "Note",
            PaneId::Source => "Source",
            PaneId::Run(_) => "Run",
            PaneId::Casts(_) => "Casts",
            PaneId::Derivation => "Derivation",
            PaneId::Watches => "Watches",
            PaneId::Output(_) => "Output",
            PaneId::Space(_) => "Space",
            PaneId::Rule => "Rule",
            PaneId::Panel => "Panel",
        };
        Pane { id, name, role }
    }

    /// Running text scrolls by lines, and has no rows to select.
    pub fn is_prose(self) -> bool {
        matches!(self.id, PaneId::Note | PaneId::Rule) || self.role == Some(PaneRole::Text)
    }

    /// Whether `preset` shows it on `machine`.
    pub fn is_in(self, preset: Preset, machine: &MachineKind) -> bool {
        let has_casts = machine.type_system.is_none();
        let has_term = machine.pane_with(PaneRole::Text).is_some();
        match (self.id, self.role) {
            (PaneId::Rule, _) => preset == Preset::Rules,
            (PaneId::Code, _) => match preset {
                Preset::Default | Preset::Rules => !has_term,
                Preset::Lecture => !has_casts,
                Preset::Source | Preset::Space => false,
            },
            (_, Some(PaneRole::Text)) => preset != Preset::Space,
            (_, Some(PaneRole::Environment)) => !matches!(preset, Preset::Lecture | Preset::Space),
            (_, Some(PaneRole::Stack)) => match preset {
                Preset::Default | Preset::Rules => true,
                Preset::Lecture => !has_casts,
                Preset::Source | Preset::Space => false,
            },
            (_, Some(PaneRole::Dump)) => match preset {
                Preset::Default | Preset::Space => true,
                Preset::Rules => !has_term,
                Preset::Lecture => has_casts && !has_term,
                Preset::Source => false,
            },
            (PaneId::Casts(_), _) => {
                has_casts && (preset == Preset::Default || preset == Preset::Lecture && !has_term)
            }
            (PaneId::Derivation, _) => preset == Preset::Default,
            (PaneId::Space(_), _) => {
                preset == Preset::Space || has_casts && preset == Preset::Default
            }
            _ => true,
        }
    }
}
