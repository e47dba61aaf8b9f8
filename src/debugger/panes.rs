//! A machine's panes as rows, with the values that the user has unfolded shown part by part.
//!
//! A pane may have millions of rows, so only those in a window are ever made. A *root* is a row as
//! the machine gives it. An unfolded root is followed by a row for each of its parts, which may be
//! unfolded in turn.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use super::Debugger;
use super::provenance::Flow;
use super::repeats::FoldedRow;
use crate::check::VarId;
use crate::machines::{Content, PaneRole, Row, Window};
use crate::runtime::{Place, Tag, Value};
use crate::support::grouped;

/// How many more parts of a value each unfolding shows.
const PARTS_PER_PAGE: usize = 16;

/// How many more rounds of a repeat in the dump each unfolding shows.
const ROUNDS_PER_PAGE: usize = 8;
/// How many of a call's arguments its row of the dump shows, and how much of each, in characters.
const MAX_ARGUMENTS: usize = 4;
const MAX_ARGUMENT_LENGTH: usize = 24;
/// What the row for the folded rounds of a repeat starts with.
const REPEAT_SIGN: &str = "┆";

/// The index of a root, and then of each part that leads into its value.
pub type RowPath = Vec<usize>;

/// Which values of a pane are unfolded.
#[derive(Default)]
pub struct Unfolded {
    /// How many parts each shows.
    parts_shown: BTreeMap<RowPath, usize>,
    /// The variable that each unfolded root had. It folds up when another takes its place.
    variables: BTreeMap<usize, Option<VarId>>,
    /// In the dump, how many rounds of each repeat are shown besides its first and its last.
    extra_rounds: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// It has no parts.
    Leaf,
    Closed,
    Open,
    /// The row that stands for the parts not yet shown.
    More,
    /// The row that stands for the rounds of a repeat that are not shown.
    Rounds,
}

#[derive(Clone, Debug)]
pub struct PaneRow {
    pub path: RowPath,
    /// How the code refers to it, such as `c0`, or in the dump its number from the bottom.
    pub index: String,
    /// Empty if it is no variable.
    pub name: String,
    pub text: String,
    /// For a frame of the dump, the arguments of the call that waits: `n = 3, m = 4`.
    pub arguments: String,
    pub static_type: Option<String>,
    pub fold: Fold,
    /// Whether the last step wrote it.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub is_changed: bool,
    /// As the machine gave it.
    pub row: Row,
}

impl PaneRow {
    /// The cast that the row holds, or the value that carries one, and where it is.
    pub fn cast(&self) -> Option<(Place, Value)> {
        let value = self.row.content.value()?;
        value.cast().is_some().then_some((self.row.place?, value))
    }

    /// The index in the dump of the frame that the row shows.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn dump_index(&self) -> Option<usize> {
        let (frame, _) = self.row.content.frame()?;
        frame.index()
    }
}

impl Unfolded {
    /// Opens or closes `row`, or shows more of the value that it is the rest of.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn toggle(&mut self, row: &PaneRow) {
        match row.fold {
            Fold::Leaf => {}
            Fold::Rounds => self.extra_rounds += ROUNDS_PER_PAGE,
            Fold::Open => {
                self.parts_shown
                    .retain(|path, _| !path.starts_with(&row.path));
            }
            Fold::More => {
                let whole = row.path[..row.path.len() - 1].to_vec();
                *self.parts_shown.entry(whole).or_default() += PARTS_PER_PAGE;
            }
            Fold::Closed => {
                if let [root] = row.path[..] {
                    self.parts_shown.retain(|path, _| path[0] != root);
                    self.variables.insert(root, row.row.variable);
                }
                self.parts_shown.insert(row.path.clone(), PARTS_PER_PAGE);
            }
        }
    }

    /// In ascending order.
    fn roots(&self) -> impl Iterator<Item = usize> {
        let root_paths = self.parts_shown.keys().filter(|path| path.len() == 1);
        root_paths.map(|path| path[0])
    }
}

impl Debugger {
    /// The rows of a pane within `wanted`, and how many it has in all.
    pub fn pane(
        &self,
        pane: usize,
        unfolded: &Unfolded,
        wanted: Range<usize>,
    ) -> (Vec<PaneRow>, usize) {
        let root_count = self.roots(pane, unfolded, 0..0).total;
        let mut rows = Vec::new();
        // The pane is runs of folded roots, each followed by one unfolded root or by the end.
        let mut rows_before = 0;
        let mut run_start = 0;
        let open_roots = unfolded.roots().filter(|&root| root < root_count);
        for run_end in open_roots.chain([root_count]) {
            let first = run_start + wanted.start.saturating_sub(rows_before);
            let end = run_start.saturating_add(wanted.end.saturating_sub(rows_before));
            let folded = self.roots(pane, unfolded, first..end.min(run_end)).rows;
            for (root, row) in (first..).zip(folded) {
                rows.push(self.pane_row(vec![root], row));
            }
            rows_before += run_end - run_start;

            for row in self.unfolded_root(pane, run_end, unfolded) {
                if wanted.contains(&rows_before) {
                    rows.push(row);
                }
                rows_before += 1;
            }
            run_start = run_end + 1;
        }
        (rows, rows_before)
    }

    fn roots(&self, pane: usize, unfolded: &Unfolded, wanted: Range<usize>) -> Window {
        let machine = &*self.timeline.machine;
        if machine.kind().panes[pane].role != PaneRole::Dump {
            return machine.window(pane, self.frame(), wanted);
        }
        let dump = self.repeats.fold(machine, unfolded.extra_rounds);
        Window::over(dump.row_count, wanted, |row| match dump.row(row) {
            FoldedRow::Entry(entry) => {
                let mut window = machine.window(pane, self.frame(), entry..entry + 1);
                Row {
                    index: grouped((window.total - entry) as u64),
                    ..window.rows.swap_remove(0)
                }
            }
            FoldedRow::Rounds { period, count } => {
                let mut text = format!("× {}", grouped(count as u64));
                if period > 1 {
                    let _ = write!(text, ", {period} rows each");
                }
                Row {
                    index: REPEAT_SIGN.to_owned(),
                    ..Row::of(Content::Text(text), None)
                }
            }
        })
    }

    fn arguments_of(&self, row: &Row) -> String {
        let Some((frame, address)) = row.content.frame() else {
            return String::new();
        };
        let map = self.program.source_map();
        let parameters = &map.functions[map.spot(address.into()).function].parameters;
        let held = parameters.iter().filter_map(|&parameter| {
            let value = self.timeline.machine.variable(frame, parameter)?;
            let name = self.program.symbols.variables[parameter].name;
            Some(format!(
                "{name} = {}",
                self.describer().plain_value(value, MAX_ARGUMENT_LENGTH)
            ))
        });
        let mut arguments: Vec<String> = held.take(MAX_ARGUMENTS + 1).collect();
        if let Some(further) = arguments.get_mut(MAX_ARGUMENTS) {
            "…".clone_into(further);
        }
        arguments.join(", ")
    }

    /// The row of `root` and those of its parts. Empty past the end of the pane.
    fn unfolded_root(&self, pane: usize, root: usize, unfolded: &Unfolded) -> Vec<PaneRow> {
        let Some(row) = self.roots(pane, unfolded, root..root + 1).rows.pop() else {
            return Vec::new();
        };
        let is_same_variable = unfolded.variables.get(&root) == Some(&row.variable);
        let row = self.pane_row(vec![root], row);
        if !is_same_variable {
            return vec![row];
        }
        let mut tree = Vec::new();
        self.unfold(row, unfolded, &mut tree);
        tree
    }

    /// Adds `row` to `tree`, and under it the parts of it that are unfolded.
    fn unfold(&self, row: PaneRow, unfolded: &Unfolded, tree: &mut Vec<PaneRow>) {
        let shown = unfolded.parts_shown.get(&row.path);
        let (Some(value), Some(&shown), Fold::Closed) = (row.row.content.value(), shown, row.fold)
        else {
            tree.push(row);
            return;
        };
        let path = row.path.clone();
        let path_of_part = |index| [&path[..], &[index]].concat();
        tree.push(PaneRow {
            fold: Fold::Open,
            ..row
        });

        let heap = &self.timeline.machine.runtime().heap;
        let parts = heap.contents(value);
        for (index, address) in parts.clone().enumerate().take(shown) {
            let part = Row {
                index: index.to_string(),
                variable: self.captured_variable(value, index),
                content: Content::Value(heap.cells[address]),
                place: Some(Place::heap(address)),
            };
            self.unfold(self.pane_row(path_of_part(index), part), unfolded, tree);
        }
        if parts.len() > shown {
            let more = format!("… {} more", grouped((parts.len() - shown) as u64));
            let rest = Row::of(Content::Text(more), None);
            tree.push(PaneRow {
                fold: Fold::More,
                ..self.pane_row(path_of_part(shown), rest)
            });
        }
    }

    /// The variable that is part `index` of `value`, if that is a closure.
    fn captured_variable(&self, value: Value, index: usize) -> Option<VarId> {
        if !value.is(Tag::Closure) {
            return None;
        }
        self.program.assembly.routines[value.routine()].captures[index].variable()
    }

    /// The addresses of the parts into which `value` unfolds. A closure unfolds only if it captures
    /// variables one by one.
    fn visible_parts(&self, value: Value) -> Range<usize> {
        let parts = self.timeline.machine.runtime().heap.contents(value);
        let is_variable = |index| self.captured_variable(value, index).is_some();
        if value.is(Tag::Closure) && !(0..parts.len()).all(is_variable) {
            return 0..0;
        }
        parts
    }

    fn pane_row(&self, path: RowPath, row: Row) -> PaneRow {
        let describer = self.describer();
        let variable = row.variable.map(|id| self.program.symbols.variables[id]);
        let has_parts = row
            .content
            .value()
            .is_some_and(|value| !self.visible_parts(value).is_empty());
        let fold = match row.index.as_str() {
            REPEAT_SIGN => Fold::Rounds,
            _ if has_parts => Fold::Closed,
            _ => Fold::Leaf,
        };
        PaneRow {
            path,
            arguments: self.arguments_of(&row),
            index: row.index.clone(),
            name: variable.map_or_else(String::new, |variable| variable.name.to_string()),
            text: describer.content(&row.content),
            static_type: variable
                .and_then(|variable| variable.ty)
                .map(|ty| describer.ty(ty)),
            fold,
            is_changed: self.was_just_written(&row),
            row,
        }
    }

    /// Whether the last step wrote the row's place, or a cell of the mutable object that it holds.
    fn was_just_written(&self, row: &Row) -> bool {
        let Some(last) = self.timeline.recent.back() else {
            return false;
        };
        let cells = match row.content.value() {
            Some(value) if value.is_reference() || value.is_vector() => self.visible_parts(value),
            _ => 0..0,
        };
        last.events.iter().any(|&event| {
            let Some(Flow::Transfer(transfer)) = Flow::of(event) else {
                return false;
            };
            match transfer.changed_place() {
                Place::Heap(address) if cells.contains(&(address as usize)) => true,
                place => Some(place) == row.place,
            }
        })
    }
}
