//! Where the panes go, for a terminal of any size.

use ratatui::layout::Rect;

use crate::machines::{Pane, PaneRole};

/// From this width on, the machine's panes stand beside the source and the code.
const WIDE: u16 = 140;
const SMALLEST_SPLIT: (u16, u16) = (48, 10);
const LOWEST_WITH_DOCK: u16 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PaneId {
    Source,
    Code,
    /// By its index among the machine's own.
    Machine(usize),
    Casts,
    Space,
    Output,
    Watches,
    Panel,
}

/// What there is to show.
pub struct LayoutRequest<'a> {
    pub machine: &'a [Pane],
    /// The panes of the bottom row, the most wanted first.
    pub dock: Vec<PaneId>,
    /// The rows that an open panel has. It takes the bottom row's place.
    pub panel: Option<usize>,
    pub focus: PaneId,
    pub is_zoomed: bool,
}

#[derive(Default)]
pub struct Layout {
    pub header: Rect,
    /// Each with its title row, and with a column for the border on its left unless it is first.
    pub panes: Vec<(PaneId, Rect)>,
    pub footer: Rect,
}

/// Divides `length` in proportion to `weights`, into offsets and lengths.
fn shares(length: u16, weights: &[u16]) -> Vec<(u16, u16)> {
    let total: u32 = weights.iter().map(|&weight| u32::from(weight)).sum();
    let edge = |count: usize| {
        (u32::from(length)
            * weights[..count]
                .iter()
                .map(|&weight| u32::from(weight))
                .sum::<u32>()
            / total.max(1)) as u16
    };
    (0..weights.len())
        .map(|index| (edge(index), edge(index + 1) - edge(index)))
        .collect()
}

impl LayoutRequest<'_> {
    pub fn all(&self) -> Vec<PaneId> {
        let machine = (0..self.machine.len()).map(PaneId::Machine);
        let dock = if self.panel.is_some() {
            vec![PaneId::Panel]
        } else {
            self.dock.clone()
        };
        [PaneId::Source, PaneId::Code]
            .into_iter()
            .chain(machine)
            .chain(dock)
            .collect()
    }

    fn weight(&self, pane: PaneId) -> u16 {
        match pane {
            PaneId::Source => 54,
            PaneId::Code => 29,
            PaneId::Machine(index) => match self.machine[index].role {
                PaneRole::Environment => 27,
                PaneRole::Stack => 19,
                PaneRole::Dump => 24,
                PaneRole::Text => 70,
            },
            PaneId::Casts => 50,
            _ => 27,
        }
    }

    pub fn arrange(&self, screen: Rect) -> Layout {
        let footer_rows = if screen.height >= 16 {
            3
        } else {
            u16::from(screen.height >= 3)
        };
        let header = Rect {
            height: screen.height.min(1),
            ..screen
        };
        let body = Rect {
            y: screen.y + header.height,
            height: screen.height - header.height - footer_rows,
            ..screen
        };
        let mut layout = Layout {
            header,
            panes: Vec::new(),
            footer: Rect {
                y: body.bottom(),
                height: footer_rows,
                ..screen
            },
        };
        let has_dock = body.height >= LOWEST_WITH_DOCK;
        let is_docked =
            |pane: &PaneId| !matches!(pane, PaneId::Source | PaneId::Code | PaneId::Machine(_));
        if self.is_zoomed
            || body.width < SMALLEST_SPLIT.0
            || body.height < SMALLEST_SPLIT.1
            || !has_dock && is_docked(&self.focus)
        {
            layout.panes.push((self.focus, body));
            return layout;
        }
        let (mut dock, upper): (Vec<_>, Vec<_>) = self.all().into_iter().partition(is_docked);
        let room = usize::from(body.width / 26).max(1);
        if let Some(focused) = dock
            .iter()
            .position(|&pane| pane == self.focus)
            .filter(|&focused| focused >= room)
        {
            dock.swap(room - 1, focused);
        }
        dock.truncate(room);
        let dock_rows = match self.panel {
            _ if !has_dock => 0,
            Some(rows) => (rows + 1).min(usize::from(body.height) * 11 / 20) as u16,
            None => (body.height / 4).clamp(5, 14),
        };
        let upper_rows = body.height - dock_rows;
        let rows = match upper.split_at(2) {
            _ if body.width >= WIDE => vec![(upper, upper_rows)],
            // Under a tall panel, the source matters more than the machine.
            (first, _)
                if upper_rows < SMALLEST_SPLIT.1 && !matches!(self.focus, PaneId::Machine(_)) =>
            {
                vec![(first.to_vec(), upper_rows)]
            }
            (first, second) => {
                vec![
                    (first.to_vec(), upper_rows - upper_rows * 2 / 5),
                    (second.to_vec(), upper_rows * 2 / 5),
                ]
            }
        };
        let mut y = body.y;
        for (panes, height) in rows
            .into_iter()
            .chain([(dock, dock_rows)])
            .filter(|&(_, height)| height > 0)
        {
            let weights: Vec<_> = panes.iter().map(|&pane| self.weight(pane)).collect();
            layout
                .panes
                .extend(panes.into_iter().zip(shares(body.width, &weights)).map(
                    |(pane, (x, width))| {
                        (
                            pane,
                            Rect {
                                x: body.x + x,
                                y,
                                width,
                                height,
                            },
                        )
                    },
                ));
            y += height;
        }
        layout
    }
}

/// The part of a pane's area that its rows take.
pub fn inside(area: Rect) -> Rect {
    let (border, title) = (u16::from(area.x > 0).min(area.width), area.height.min(1));
    Rect {
        x: area.x + border,
        y: area.y + title,
        width: area.width - border,
        height: area.height - title,
    }
}
