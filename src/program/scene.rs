//! Writing down a machine's state as a [`Scene`], which stays true when the machine moves on.

use super::Describer;
use crate::machines::account::{Listing, Scene, Written};
use crate::machines::{Address, Content, Frame, PaneRole, Row};
use crate::runtime::{Tag, Value};
use crate::support::{Id, shortened};

/// How many rows of each pane, and how many instructions, a scene has.
const MAX_ROWS: usize = 6;
const MAX_INSTRUCTIONS: usize = 4;
// In characters.
const MAX_EXPRESSION_LENGTH: usize = 40;
const MAX_VALUE_LENGTH: usize = 40;
const MAX_TERM_LENGTH: usize = 100;

impl Describer<'_> {
    pub fn scene(self) -> Scene {
        let machine = self.machine;
        let map = self.program.source_map();
        let address = machine.location().address;
        let span = self.program.assembly.instructions[address].span;
        let excerpt = self.program.source.excerpt(span, MAX_EXPRESSION_LENGTH);

        let mut parts = Vec::new();
        for (part, content) in machine.parts().0 {
            let text = shortened(&self.content(&content), MAX_TERM_LENGTH);
            let plain = match content {
                Content::Value(value) => self.value_alone(value),
                _ => text.clone(),
            };
            parts.push(Written { part, text, plain });
        }

        let pane_count = self.program.machine_kind.panes.len();
        Scene {
            expression: format!("`{excerpt}`"),
            function: map.functions[map.spot(address.into()).function]
                .name
                .to_string(),
            code: self.code_from(address),
            panes: (0..pane_count)
                .map(|pane| self.pane_listing(pane))
                .collect(),
            parts,
            depths: machine.depths(),
            written: machine.runtime().io.written,
        }
    }

    /// A value without its casts, or a cast without the count of those that merged into it.
    fn value_alone(self, value: Value) -> String {
        if value.is(Tag::Cast) {
            self.cast(value.cast())
        } else {
            self.plain_value(value, MAX_VALUE_LENGTH)
        }
    }

    /// Any pending instructions, which stand for the one at `address`, and the rest of its routine.
    fn code_from(self, address: Address) -> Listing {
        let assembly = &self.program.assembly;
        let pending = self.machine.pending();
        let first = address.index() + usize::from(!pending.is_empty());
        let addresses = first..assembly.addresses(assembly.routine_at(address)).end;
        let total = pending.len() + addresses.len();

        let compiled = addresses.map(|index| {
            let instruction = self.instruction(Address::at(index));
            instruction.split_whitespace().collect::<Vec<_>>().join(" ")
        });
        let all = pending.iter().map(|content| self.content(content));
        Listing {
            rows: all.chain(compiled).take(MAX_INSTRUCTIONS).collect(),
            total,
        }
    }

    fn pane_listing(self, pane: usize) -> Listing {
        // Only the first row of running text is a part of the state.
        let is_text = self.program.machine_kind.panes[pane].role == PaneRole::Text;
        let wanted = if is_text { 1 } else { MAX_ROWS };
        let window = self.machine.window(pane, Frame::Current, 0..wanted);
        Listing {
            rows: window.rows.iter().map(|row| self.row(row)).collect(),
            total: if is_text { 1 } else { window.total },
        }
    }

    fn row(self, row: &Row) -> String {
        let text = match row.content {
            Content::Value(cast) if cast.is(Tag::Cast) => self.cast(cast.cast()),
            _ => self.content(&row.content),
        };
        match row.variable {
            Some(variable) => format!("{} = {text}", self.program.symbols.variables[variable].name),
            None if row.index.is_empty() => text,
            None => format!("{} = {text}", row.index),
        }
    }
}
