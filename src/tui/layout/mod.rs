//! Where the panes go, for a terminal of any size. Room goes to what there is to see.
//!
//! ```text
//! header
//! Note                        if the run has notes
//! the other panes             arranged by a plan
//! Rule, and any panel         as tall as they need, within bounds
//! footer
//! ```
//!
//! Each pane has a [`Demand`], the most room that its rows have needed so far. The [plan](plans) that
//! meets the demands best is chosen once for a size of the screen and a set of panes, and its
//! [tree] then shares the room out. The user may *shift* any border from where that puts it.

mod demand;
mod plans;
mod tree;

use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashMap;

use self::demand::Applicant;
pub use self::demand::{Demand, MAX_MEASURED_ROWS};
use self::plans::{Choice, choose};
use self::tree::Placement;
use super::pane::{Pane, PaneId};

/// The least width and height that are divided among several panes.
const MIN_SPLIT_WIDTH: u16 = 48;
const MIN_SPLIT_HEIGHT: u16 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Across,
    Down,
}

impl Axis {
    fn length_of(self, area: Rect) -> u16 {
        match self {
            Axis::Across => area.width,
            Axis::Down => area.height,
        }
    }

    pub fn coordinate(self, position: Position) -> u16 {
        match self {
            Axis::Across => position.x,
            Axis::Down => position.y,
        }
    }

    /// The part of `area` that starts `offset` along this axis.
    fn slice(self, area: Rect, offset: u16, length: u16) -> Rect {
        match self {
            Axis::Across => Rect::new(area.x + offset, area.y, length, area.height),
            Axis::Down => Rect::new(area.x, area.y + offset, area.width, length),
        }
    }
}

/// A pane, and where it is.
#[derive(Clone, Copy)]
pub struct PlacedPane {
    pub pane: Pane,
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

/// A line between panes, which can be moved along `axis`.
#[derive(Clone, Copy)]
pub struct Border {
    pub axis: Axis,
    /// The first pane after it, by which it is known.
    pub before: PaneId,
    pub line: Rect,
    /// How far it is from where the demands put it.
    shift: i16,
}

type Shifts = FxHashMap<(Axis, PaneId), i16>;

/// What there is to show.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub screen: Rect,
    pub panes: Vec<Pane>,
    /// The names of the panes that must not be left out for lack of room.
    pub kept: Vec<&'static str>,
    pub focus: PaneId,
    /// Whether the focused pane is to have the whole body.
    pub is_zoomed: bool,
}

/// Where everything is in the last frame, and what decides where it is in the next.
#[derive(Default)]
pub struct Layout {
    pub screen: Rect,
    pub header: Rect,
    pub panes: Vec<PlacedPane>,
    pub borders: Vec<Border>,
    pub footer: Rect,
    /// By the pane's name.
    demands: FxHashMap<&'static str, Demand>,
    pub sentence: Demand,
    shifts: Shifts,
    /// The last choice, and the area and the panes that it was made for.
    choice: Option<(Rect, Vec<Pane>, Choice)>,
}

impl Layout {
    /// Forgets what the panes have needed.
    pub fn start_anew(&mut self) {
        self.demands.clear();
        self.sentence = Demand::default();
        self.choice = None;
        self.panes.clear();
    }

    /// Whether it has yet to learn what the panes need.
    pub fn is_new(&self) -> bool {
        self.demands.is_empty()
    }

    pub fn forget_shifts(&mut self) {
        self.shifts.clear();
    }

    pub fn placed(&self, id: PaneId) -> Option<PlacedPane> {
        self.panes
            .iter()
            .copied()
            .find(|placed| placed.pane.id == id)
    }

    /// Notes what a pane needs now. As long as that fits where the pane is, nothing moves.
    pub fn observe(&mut self, pane: Pane, needed: Demand) {
        let interior = self.placed(pane.id).map(PlacedPane::interior);
        let is_alone = self.panes.len() == 1;
        let demand = self.demands.entry(pane.name).or_default();
        if pane.id == PaneId::Panel {
            *demand = needed;
        } else if is_alone || !interior.is_some_and(|area| needed.fits(area.width, area.height)) {
            demand.raise_to(&needed);
        }
    }

    /// Every pane of `request` must have been [observed](Layout::observe).
    pub fn arrange(&mut self, request: &Request) {
        let screen = request.screen;
        let sentence_lines = self.sentence.lines(screen.width);
        let footer_height = match screen.height {
            0..3 => 0,
            3..16 => 1,
            16..20 => 3,
            20..30 => 1 + sentence_lines.clamp(2, 3),
            30.. => 1 + sentence_lines.clamp(2, 4),
        };
        let body_height = screen.height.saturating_sub(1 + footer_height);
        let body = Axis::Down.slice(screen, screen.height.min(1), body_height);
        self.screen = screen;
        self.header = Axis::Down.slice(screen, 0, screen.height.min(1));
        self.footer = Axis::Down.slice(screen, screen.height - footer_height, footer_height);

        let placement = self.place(request, body).unwrap_or_else(|| {
            let focused = request.panes.iter().filter(|pane| pane.id == request.focus);
            Placement {
                panes: focused
                    .map(|&pane| PlacedPane { pane, area: body })
                    .collect(),
                borders: Vec::new(),
            }
        });
        self.panes = placement.panes;
        self.borders = placement.borders;
    }

    /// `None` if the focused pane is to be alone.
    fn place(&mut self, request: &Request, body: Rect) -> Option<Placement> {
        if request.is_zoomed || body.width < MIN_SPLIT_WIDTH || body.height < MIN_SPLIT_HEIGHT {
            return None;
        }
        let mut placement = Placement::default();
        let mut middle = body;
        for id in [PaneId::Note, PaneId::Panel, PaneId::Rule] {
            if let Some(&pane) = request.panes.iter().find(|pane| pane.id == id) {
                self.place_band(pane, &mut middle, &mut placement);
            }
        }

        let is_band = |pane: &Pane| matches!(pane.id, PaneId::Panel | PaneId::Note | PaneId::Rule);
        let panes: Vec<Pane> = request
            .panes
            .iter()
            .copied()
            .filter(|pane| !is_band(pane))
            .collect();
        let applicant = |&pane: &Pane| Applicant {
            pane,
            demand: &self.demands[pane.name],
        };
        let applicants: Vec<Applicant> = panes.iter().map(applicant).collect();

        let choice = match self.choice.take() {
            Some((area, known, choice))
                if area == middle && known == panes && choice.keeps(&request.kept) =>
            {
                choice
            }
            Some((area, _, choice)) if area.width == middle.width => {
                choose(&applicants, middle, &request.kept, Some(choice.plan))
            }
            _ => choose(&applicants, middle, &request.kept, None),
        };
        let planned = choice.place(&applicants, middle, &self.shifts);
        self.choice = Some((middle, panes, choice));

        placement.panes.extend(planned.panes);
        placement.borders.extend(planned.borders);
        let has_focus = |placed: &PlacedPane| placed.pane.id == request.focus;
        placement.panes.iter().any(has_focus).then_some(placement)
    }

    /// Takes a band of the whole width off `middle`: a note off its top, and others off its bottom.
    fn place_band(&self, pane: Pane, middle: &mut Rect, placement: &mut Placement) {
        let needed = self.demands[pane.name]
            .lines(middle.width)
            .saturating_add(1);
        let is_on_top = pane.id == PaneId::Note;
        let spare = middle
            .height
            .saturating_sub(MIN_SPLIT_HEIGHT)
            .max(middle.height * 9 / 20);
        let usual = needed.min(middle.height * 11 / 20).min(spare);
        let asked = self
            .shifts
            .get(&(Axis::Down, pane.id))
            .copied()
            .unwrap_or(0);
        let outwards = if is_on_top { 1 } else { -1 };
        let height = usual
            .saturating_add_signed(asked * outwards)
            .clamp(1, middle.height.max(3) - 2);
        if height + 2 > middle.height {
            return;
        }

        let rest = middle.height - height;
        let (band_offset, rest_offset) = if is_on_top { (0, height) } else { (rest, 0) };
        let area = Axis::Down.slice(*middle, band_offset, height);
        placement.panes.push(PlacedPane { pane, area });
        placement.borders.push(Border {
            axis: Axis::Down,
            before: pane.id,
            line: Axis::Down.slice(*middle, band_offset.max(rest_offset), 1),
            shift: (height as i16 - usual as i16) * outwards,
        });
        *middle = Axis::Down.slice(*middle, rest_offset, rest);
    }

    /// Moves a border of the last frame by `distance`.
    pub fn shift(&mut self, border: Border, distance: i16) {
        let shift = border.shift.saturating_add(distance);
        self.shifts.insert((border.axis, border.before), shift);
    }

    /// Makes a pane larger by moving its far border, or else its near one. Gives whether it has
    /// either.
    pub fn grow(&mut self, id: PaneId, axis: Axis, amount: i16) -> bool {
        let Some(PlacedPane { area, .. }) = self.placed(id) else {
            return false;
        };
        let far = axis.slice(area, axis.length_of(area), 1).as_position();
        for (corner, distance) in [(far, amount), (area.as_position(), -amount)] {
            let mut borders = self.borders.iter();
            if let Some(&border) =
                borders.find(|border| border.axis == axis && border.line.contains(corner))
            {
                self.shift(border, distance);
                return true;
            }
        }
        false
    }
}
