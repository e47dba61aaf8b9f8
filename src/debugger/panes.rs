//! A machine's panes as rows of text, a window at a time, with values unfolded where asked.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Debugger;
use crate::check::VarId;
use crate::machines::{Content, Frame, PaneRole, Row};
use crate::runtime::{Event, Place, Tag, Value};
use crate::support::{Id, grouped};

/// How many more parts of a value each unfolding shows.
const PAGE: usize = 16;

/// A row of a pane, and then the parts that lead into its value.
pub type Path = Vec<usize>;

/// Which values of a pane are open, and how many parts each shows.
#[derive(Default)]
pub struct Unfolded {
    open: BTreeMap<Path, usize>,
    /// The variable that each open row had. It closes when another takes its place.
    variables: BTreeMap<usize, Option<VarId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Leaf,
    Closed,
    Open,
    /// The row that stands for the parts not yet shown.
    More,
}

#[derive(Clone, Debug)]
pub struct PaneRow {
    pub path: Path,
    pub index: String,
    pub name: String,
    pub text: String,
    pub static_type: Option<String>,
    pub fold: Fold,
    /// Whether the last step wrote it.
    pub is_changed: bool,
    pub row: Row,
}

impl PaneRow {
    /// The cast that the row holds or carries, and where.
    pub fn cast(&self) -> Option<(Place, Value)> {
        self.row.place.zip(
            self.row
                .content
                .value()
                .filter(|value| value.cast().is_some()),
        )
    }

    pub fn frame(&self) -> Option<Frame> {
        self.row.content.frame().map(|(frame, _)| frame)
    }

    pub fn plain(&self) -> String {
        let ty = self
            .static_type
            .as_ref()
            .map(|ty| format!(" : {ty}"))
            .unwrap_or_default();
        let name = if self.name.is_empty() {
            String::new()
        } else {
            format!("{}{ty} = ", self.name)
        };
        format!("{} {name}{}", self.index, self.text)
            .trim_start()
            .to_owned()
    }
}

impl Unfolded {
    /// Opens or closes `row`, or shows more of the value that it is the rest of.
    pub fn toggle(&mut self, row: &PaneRow) {
        match row.fold {
            Fold::Leaf => {}
            Fold::Open => self.open.retain(|path, _| !path.starts_with(&row.path)),
            Fold::More => {
                *self
                    .open
                    .entry(row.path[..row.path.len() - 1].to_vec())
                    .or_default() += PAGE
            }
            Fold::Closed => {
                if let [root] = row.path[..] {
                    self.open.retain(|path, _| path[0] != root);
                    self.variables.insert(root, row.row.variable);
                }
                self.open.insert(row.path.clone(), PAGE);
            }
        }
    }
}

impl Debugger {
    pub fn pane_with(&self, role: PaneRole) -> Option<usize> {
        self.program
            .machine_kind
            .panes
            .iter()
            .position(|pane| pane.role == role)
    }

    /// The rows of a pane within `wanted`, and how many it has in all.
    pub fn pane(
        &self,
        pane: usize,
        unfolded: &Unfolded,
        wanted: Range<usize>,
    ) -> (Vec<PaneRow>, usize) {
        let window = |rows| self.timeline.machine.window(pane, self.frame, rows);
        let (mut rows, mut shown, mut next_root) = (Vec::new(), 0, 0);
        let total = window(0..0).total;
        let open_roots = unfolded.open.keys().filter_map(|path| {
            if let [root] = path[..] {
                Some(root)
            } else {
                None
            }
        });
        for root in open_roots.filter(|&root| root < total).chain([total]) {
            // The closed rows before this root, as far as they are wanted.
            let closed = next_root + wanted.start.saturating_sub(shown)
                ..root.min(next_root.saturating_add(wanted.end.saturating_sub(shown)));
            rows.extend(
                closed
                    .clone()
                    .zip(window(closed).rows)
                    .map(|(index, row)| self.pane_row(vec![index], row)),
            );
            shown += root - next_root;
            for row in window(root..root + 1).rows {
                let mut tree = Vec::new();
                let is_same = unfolded.variables.get(&root) == Some(&row.variable);
                self.unfold(
                    self.pane_row(vec![root], row),
                    if is_same {
                        &unfolded.open
                    } else {
                        const { &BTreeMap::new() }
                    },
                    &mut tree,
                );
                let lines = tree.len();
                rows.extend(
                    tree.into_iter()
                        .zip(shown..)
                        .filter(|(_, line)| wanted.contains(line))
                        .map(|(row, _)| row),
                );
                shown += lines;
            }
            next_root = root + 1;
        }
        (rows, shown)
    }

    fn unfold(&self, row: PaneRow, open: &BTreeMap<Path, usize>, tree: &mut Vec<PaneRow>) {
        let (Some(value), Some(&count), Fold::Closed) =
            (row.row.content.value(), open.get(&row.path), row.fold)
        else {
            return tree.push(row);
        };
        let (heap, path) = (&self.timeline.machine.runtime().heap, row.path.clone());
        let (parts, under) = (heap.contents(value), |index| [&path[..], &[index]].concat());
        tree.push(PaneRow {
            fold: Fold::Open,
            ..row
        });
        let routine = value
            .is(Tag::Closure)
            .then(|| &self.program.assembly.routines.items()[value.routine().index()]);
        for (index, address) in parts.clone().enumerate().take(count) {
            let variable = routine.and_then(|routine| routine.captures[index].variable());
            let part = Row {
                index: index.to_string(),
                variable,
                content: Content::Value(heap.cells[address]),
                place: Some(Place::heap(address)),
            };
            self.unfold(self.pane_row(under(index), part), open, tree);
        }
        if let Some(more @ 1..) = parts.len().checked_sub(count) {
            let rest = Row::of(
                Content::Text(format!("… {} more", grouped(more as u64))),
                None,
            );
            tree.push(PaneRow {
                fold: Fold::More,
                ..self.pane_row(under(count), rest)
            });
        }
    }

    /// A closure unfolds if it captures variables one by one.
    fn unfolds(&self, value: Value) -> bool {
        !value.is(Tag::Closure)
            || self.program.assembly.routines[value.routine()]
                .captures
                .iter()
                .all(|source| source.variable().is_some())
    }

    fn pane_row(&self, path: Path, row: Row) -> PaneRow {
        let (describer, heap) = (self.describer(), &self.timeline.machine.runtime().heap);
        let variable = row
            .variable
            .map(|variable| self.program.symbols.variables[variable]);
        let parts = row
            .content
            .value()
            .filter(|&value| self.unfolds(value))
            .map_or(0..0, |value| heap.contents(value));
        let is_mutable = row
            .content
            .value()
            .is_some_and(|value| value.is(Tag::Ref) || value.is(Tag::Vector));
        let is_written = |place| {
            Some(place) == row.place
                || is_mutable
                    && matches!(place, Place::Heap(address) if parts.contains(&(address as usize)))
        };
        PaneRow {
            path,
            index: row.index.clone(),
            name: variable
                .map(|variable| variable.name.to_string())
                .unwrap_or_default(),
            text: describer.content(&row.content),
            static_type: variable
                .and_then(|variable| variable.ty)
                .map(|ty| describer.ty(ty)),
            fold: if parts.is_empty() {
                Fold::Leaf
            } else {
                Fold::Closed
            },
            is_changed: self.last_written().any(is_written),
            row,
        }
    }

    fn last_written(&self) -> impl Iterator<Item = Place> {
        self.timeline
            .recent
            .back()
            .into_iter()
            .flat_map(|record| &record.events)
            .filter_map(|event| match *event {
                Event::Copy { to, .. } | Event::Make(to) | Event::Apply { at: to, .. } => Some(to),
                Event::Load(held)
                | Event::Wait(held)
                | Event::Merge { result: held, .. }
                | Event::Split { whole: held, .. } => Some(held.place),
                Event::Within(_) | Event::Collecting | Event::Relocate { .. } => None,
            })
    }
}
