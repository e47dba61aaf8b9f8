//! Where the panes go, for a terminal of any size.
//!
//! ```text
//!  narrow                      wide
//!  header                      header
//!  Source      │ Code          Source │ Code │ the machine's panes
//!  the machine's panes         the bottom row, or a panel
//!  the bottom row, or a panel  footer
//!  footer
//! ```
//!
//! The *body* is what lies between the header and the footer. A small one shows only the focused
//! pane.

use ratatui::layout::Rect;

use crate::machines::{Pane, PaneRole};

/// From this width on, the machine's panes stand beside the source and the code.
const MIN_WIDE_WIDTH: u16 = 140;
/// The least width and height that are divided among several panes.
const MIN_SPLIT_WIDTH: u16 = 48;
const MIN_SPLIT_HEIGHT: u16 = 10;
const MIN_BODY_HEIGHT_FOR_BOTTOM_ROW: u16 = 16;
/// The bottom row has one pane for every so many columns.
const COLUMNS_PER_BOTTOM_PANE: u16 = 26;

/// A pane. The `Debug` name is the title of those that have no other.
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

impl PaneId {
    fn is_in_bottom_row(self) -> bool {
        !matches!(self, PaneId::Source | PaneId::Code | PaneId::Machine(_))
    }
}

/// A pane, and where it is.
#[derive(Clone, Copy)]
pub struct PlacedPane {
    pub id: PaneId,
    /// With the title row, and with a column for the border on the left unless it is leftmost.
    pub area: Rect,
}

impl PlacedPane {
    /// The part of the area that the pane's rows take.
    pub fn interior(self) -> Rect {
        let area = self.area;
        let border_width = u16::from(area.x > 0).min(area.width);
        let title_height = area.height.min(1);
        Rect {
            x: area.x + border_width,
            y: area.y + title_height,
            width: area.width - border_width,
            height: area.height - title_height,
        }
    }
}

/// Where everything is in one frame.
#[derive(Default)]
pub struct Layout {
    pub header: Rect,
    pub panes: Vec<PlacedPane>,
    pub footer: Rect,
}

/// What there is to show.
pub struct LayoutRequest {
    pub machine_panes: &'static [Pane],
    /// The panes of the bottom row, the most wanted first.
    pub bottom_row: Vec<PaneId>,
    /// The lines of the open panel, if there is one. It takes the bottom row's place.
    pub panel_height: Option<usize>,
    pub focus: PaneId,
    /// Whether the focused pane is to have the whole body.
    pub is_zoomed: bool,
}

/// Panes that stand side by side.
struct RowOfPanes {
    panes: Vec<PaneId>,
    height: u16,
}

impl LayoutRequest {
    /// Every pane, whether or not there is room for it, in the order in which Tab visits them.
    pub fn panes(&self) -> Vec<PaneId> {
        let mut panes = vec![PaneId::Source, PaneId::Code];
        panes.extend(self.machine_pane_ids());
        panes.extend(self.bottom_panes());
        panes
    }

    fn machine_pane_ids(&self) -> Vec<PaneId> {
        (0..self.machine_panes.len()).map(PaneId::Machine).collect()
    }

    fn bottom_panes(&self) -> Vec<PaneId> {
        match self.panel_height {
            Some(_) => vec![PaneId::Panel],
            None => self.bottom_row.clone(),
        }
    }

    pub fn arrange(&self, screen: Rect) -> Layout {
        let footer_height = match screen.height {
            0..3 => 0,
            3..16 => 1,
            16.. => 3,
        };
        let header = Rect {
            height: screen.height.min(1),
            ..screen
        };
        let body = Rect {
            y: header.bottom(),
            height: screen.height - header.height - footer_height,
            ..screen
        };
        let footer = Rect {
            y: body.bottom(),
            height: footer_height,
            ..screen
        };
        Layout {
            header,
            panes: self.arrange_body(body),
            footer,
        }
    }

    fn arrange_body(&self, body: Rect) -> Vec<PlacedPane> {
        let is_small = body.width < MIN_SPLIT_WIDTH || body.height < MIN_SPLIT_HEIGHT;
        let would_hide_focus =
            body.height < MIN_BODY_HEIGHT_FOR_BOTTOM_ROW && self.focus.is_in_bottom_row();
        if self.is_zoomed || is_small || would_hide_focus {
            return vec![PlacedPane {
                id: self.focus,
                area: body,
            }];
        }

        let bottom_row = self.fit_bottom_row(body);
        let mut rows = self.upper_rows(body.width, body.height - bottom_row.height);
        rows.push(bottom_row);

        let mut placed = Vec::new();
        let mut y = body.y;
        for RowOfPanes { panes, height } in rows {
            if height > 0 {
                placed.extend(self.side_by_side(&panes, Rect { y, height, ..body }));
                y += height;
            }
        }
        placed
    }

    /// As much of the bottom row as there is room for, which always includes the focused pane.
    fn fit_bottom_row(&self, body: Rect) -> RowOfPanes {
        let mut panes = self.bottom_panes();
        let capacity = usize::from(body.width / COLUMNS_PER_BOTTOM_PANE).max(1);
        if let Some(focused) = panes.iter().position(|&pane| pane == self.focus)
            && focused >= capacity
        {
            panes.swap(capacity - 1, focused);
        }
        panes.truncate(capacity);

        let height = if body.height < MIN_BODY_HEIGHT_FOR_BOTTOM_ROW {
            0
        } else if let Some(lines) = self.panel_height {
            // A panel gets its lines and its title, up to 55% of the body.
            (lines + 1).min(usize::from(body.height) * 55 / 100) as u16
        } else {
            (body.height / 4).clamp(5, 14)
        };
        RowOfPanes { panes, height }
    }

    /// The source, the code and the machine's panes, in one row or two.
    fn upper_rows(&self, width: u16, height: u16) -> Vec<RowOfPanes> {
        let mut panes = vec![PaneId::Source, PaneId::Code];
        if width >= MIN_WIDE_WIDTH {
            panes.extend(self.machine_pane_ids());
            return vec![RowOfPanes { panes, height }];
        }

        // Under a tall panel, the source matters more than the machine.
        if height < MIN_SPLIT_HEIGHT && !matches!(self.focus, PaneId::Machine(_)) {
            return vec![RowOfPanes { panes, height }];
        }

        let machine_row = RowOfPanes {
            panes: self.machine_pane_ids(),
            height: height * 2 / 5,
        };
        let height = height - machine_row.height;
        vec![RowOfPanes { panes, height }, machine_row]
    }

    /// Divides the width of `area` among `panes`, in proportion to their weights.
    fn side_by_side(&self, panes: &[PaneId], area: Rect) -> Vec<PlacedPane> {
        let total_weight: u32 = panes.iter().map(|&pane| self.weight(pane)).sum();

        let mut placed = Vec::new();
        let mut weight_so_far = 0;
        let mut left = area.x;
        for &id in panes {
            weight_so_far += self.weight(id);
            let right = area.x + (u32::from(area.width) * weight_so_far / total_weight) as u16;
            let area = Rect {
                x: left,
                width: right - left,
                ..area
            };
            placed.push(PlacedPane { id, area });
            left = right;
        }
        placed
    }

    /// How wide a pane is, relative to its neighbours.
    fn weight(&self, pane: PaneId) -> u32 {
        match pane {
            PaneId::Source => 54,
            PaneId::Code => 29,
            PaneId::Machine(index) => match self.machine_panes[index].role {
                PaneRole::Environment => 27,
                PaneRole::Stack => 19,
                PaneRole::Dump => 24,
                PaneRole::Text => 70,
            },
            PaneId::Casts => 50,
            PaneId::Space | PaneId::Output | PaneId::Watches | PaneId::Panel => 27,
        }
    }
}
