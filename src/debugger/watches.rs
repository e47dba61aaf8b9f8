//! Watches: expressions that are shown at every stop.

use super::breakpoints::{Number, Watch};
use super::evaluate::EvaluationError;
use super::stop::MAX_VALUE_LENGTH;
use super::{DebugError, Debugger};
use crate::machines::{Address, CellWatch, Frame, Operand, Pause, StopConditions, Stops};
use crate::runtime::CellId;
use crate::support::shortened;

/// A watch, and its value at the cursor.
#[derive(Clone, Debug)]
pub struct WatchValue {
    pub number: Number,
    pub expression: String,
    pub value: Result<String, NoWatchValue>,
    /// Whether a change of its value stops the run.
    pub stops: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum NoWatchValue {
    #[error("not in scope")]
    NotInScope,
    #[error("not in memory here")]
    NotInMemory,
    #[error(transparent)]
    Failed(EvaluationError),
}

impl Debugger {
    pub fn watch(&mut self, expression: String) -> Result<WatchValue, DebugError> {
        self.evaluator.validate(&expression)?;
        let machine = &mut *self.timeline.machine;
        let cells = match self.evaluator.evaluate(&expression, machine, self.frame) {
            Ok(evaluation) => evaluation.cells,
            Err(EvaluationError::Unbound(_)) => self.cells_once_bound(&expression),
            Err(_) => None,
        };
        let watch = self.breakpoints.watch(expression, cells);
        Ok(self.watch_value(watch))
    }

    pub fn watch_values(&mut self) -> Vec<WatchValue> {
        let watches = self.breakpoints.watches.clone();
        watches
            .into_iter()
            .map(|watch| self.watch_value(watch))
            .collect()
    }

    fn watch_value(&mut self, watch: Watch) -> WatchValue {
        let value = if let Some(CellWatch {
            object,
            index: Some(index),
        }) = watch.cells
        {
            let heap = &self.timeline.machine.runtime().heap;
            match heap.find_cell(CellId { object, index }) {
                Some(value) => Ok(self.describer().plain_value(value, MAX_VALUE_LENGTH)),
                None => Err(NoWatchValue::NotInMemory),
            }
        } else {
            let machine = &mut *self.timeline.machine;
            match self
                .evaluator
                .evaluate(&watch.expression, machine, self.frame)
            {
                Ok(evaluation) => Ok(shortened(&evaluation.value.text, MAX_VALUE_LENGTH)),
                Err(EvaluationError::Unbound(_)) => Err(NoWatchValue::NotInScope),
                Err(error) => Err(NoWatchValue::Failed(error)),
            }
        };
        WatchValue {
            number: watch.number,
            stops: watch.cells.is_some(),
            expression: watch.expression,
            value,
        }
    }

    /// Looks ahead for the cells that `expression` will name once its variables are bound.
    fn cells_once_bound(&mut self, expression: &str) -> Option<CellWatch> {
        const MAX_STEPS: u64 = 1 << 26;
        const MAX_TRIES: usize = 1_000;
        let symbols = &self.program.symbols;
        let binds_mentioned_name = |operand: &Operand| match *operand {
            Operand::Binds(variable) | Operand::Global(_, variable) => {
                expression.contains(&*symbols.variables[variable].name.text())
            }
            _ => false,
        };
        let mut conditions = StopConditions::default();
        for (address, instruction) in self.program.assembly.instructions.iter() {
            if instruction.operands.iter().any(binds_mentioned_name) {
                conditions.addresses.push(Address(address.0 + 1));
            }
        }
        let stops = Stops {
            points: conditions.into(),
            ..Stops::default()
        };
        let mut machine = self.timeline.machine.checkpoint();
        let until = machine.steps() + MAX_STEPS;
        for _ in 0..MAX_TRIES {
            let Pause::Stopped(_) = machine.run(until, &stops) else {
                break;
            };
            if let Ok(evaluation) =
                self.evaluator
                    .evaluate(expression, &mut *machine, Frame::Current)
            {
                return evaluation.cells;
            }
        }
        None
    }
}
