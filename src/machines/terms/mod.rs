//! `terms`: small-step reduction of the cast language itself. It follows figure 9 of Castagna,
//! Duboc, Lanvin and Siek's "A space-efficient call-by-value virtual machine for gradual
//! set-theoretic types", and adds the rule of Herman, Tomb and Flanagan's "Space-Efficient Gradual
//! Typing" that first merges adjacent casts around any term. One step is one reduction.
//!
//! The program is a table of *nodes*, one for each term that is not an *atom* (a constant, a
//! variable or a `λ`). A node's *strict operands* are the subterms that become values before it
//! reduces. The machine does not rebuild the term at each step. It keeps the *focus*, the subterm
//! at hand, and the evaluation *context* around it; after a reduction it *refocuses*, searching on
//! from there for the next *redex*. A substitution is kept as an environment, and carried out only
//! when the term is printed.
//!
//! ```text
//! term                    focus    context, innermost first
//! (1 + ⟦2 * 3⟧)⟨?⟩        2 * 3    1 + □,  □⟨?⟩
//! (⟦1 + 6⟧)⟨?⟩            1 + 6    □⟨?⟩
//! ⟦7⟨?⟩⟧                  7        □⟨?⟩
//! ```

mod code;
mod compile;
mod explain;
mod parts;
mod print;
mod state;
mod step;

use std::ops::Range;
use std::rc::Rc;

use strum::VariantNames;

use self::code::{Code, Instr, Opcode, Subterm, start_of_cast_operand};
use self::print::{Extent, Printer};
use self::state::{Focus, Passed, Redex, State};
use self::step::Stepper;
use super::runtime::Roots;
use super::{
    Activation, Assembly, BadCode, CallStackEntry, Content, Depths, Frame, Location, Machine,
    MachineKind, NeedsInput, Pane, PaneRole, Parts, Rule, Runtime, Window,
};
use crate::casts::{COERCIONS, ERASED, SET_THEORETIC, THREESOMES, UNIONS};
use crate::check::{Symbols, VarId};
use crate::runtime::{Event, Journal, Log, Observer, Place, Value};
use crate::syntax::Language;

pub static KIND: MachineKind = MachineKind {
    name: "terms",
    summary: "small-step reduction of the term itself",
    languages: &[Language::Gcl, Language::Grad],
    families: &[&SET_THEORETIC, &COERCIONS, &THREESOMES, &UNIONS, &ERASED],
    type_system: None,
    rules: step::ALL,
    opcodes: Opcode::VARIANTS,
    code_title: "Nodes",
    panes: &[
        Pane {
            title: "Term",
            role: PaneRole::Text,
        },
        Pane {
            title: "Context",
            role: PaneRole::Dump,
        },
    ],
    spell: super::spaced,
    compile: compile::compile,
    load,
};

/// Between steps, its focus is at the next redex unless the run has ended.
#[derive(Clone)]
struct Terms {
    code: Rc<Code>,
    runtime: Runtime,
    state: State,
    /// Those of the search for the first redex.
    initial_events: Rc<[Event]>,
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    mut runtime: Runtime,
) -> Result<Box<dyn Machine>, BadCode> {
    let code = Code::load(assembly, symbols, &mut runtime)?;
    let mut state = State::initial(&code);

    let program = state.focus;
    let mut journal = Journal::default();
    let mut stepper = Stepper {
        code: &code,
        runtime: &mut runtime,
        state: &mut state,
        observer: &mut Some(&mut journal),
    };
    if stepper.refocus(program).is_err() {
        return BadCode::at(state.site.address, "the term is not closed");
    }
    state.update_site(runtime.casts.merging);

    Ok(Box::new(Terms {
        code: Rc::new(code),
        runtime,
        state,
        initial_events: journal.events.into(),
    }))
}

impl Terms {
    fn step_with(&mut self, observer: &mut impl Observer) -> Result<&'static Rule, NeedsInput> {
        let mut stepper = Stepper {
            code: &self.code,
            runtime: &mut self.runtime,
            state: &mut self.state,
            observer,
        };
        let transition = stepper.step();

        let failure_rules = [&step::CAST_FAIL, &step::ERROR];
        let rule = self
            .runtime
            .conclude(transition, failure_rules, self.depths())?;
        self.state.update_site(self.runtime.casts.merging);
        self.runtime.finish_step(&mut self.state, observer);
        Ok(rule)
    }

    fn printer(&self, extent: Extent) -> Printer<'_> {
        Printer::new(&self.code, &self.runtime, &self.state, extent)
    }

    /// The rows of the Term pane.
    fn term_window(&self, extent: Extent, rows: Range<usize>) -> Window {
        let all = self.printer(extent).rows();
        Window::over(all.len(), rows, |row| all[row].clone())
    }

    /// The rows of the Context pane. A node is shown as its opcode and its place.
    fn context_window(&self, rows: Range<usize>) -> Window {
        self.state.context.window(rows, |index, node| {
            let opcode = self.code.assembly.instructions[node.address].opcode;
            Content::Phrase(vec![
                Content::Text(format!("{opcode} in ")),
                Content::Frame(Frame::Waiting(index), node.address),
            ])
        })
    }
}

impl Machine for Terms {
    fn kind(&self) -> &'static MachineKind {
        &KIND
    }

    fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn step(&mut self, mut log: Log) -> Result<&'static Rule, NeedsInput> {
        if log.is_some() {
            self.step_with(&mut log)
        } else {
            self.step_with(&mut ())
        }
    }

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        let address = self.state.site.address;
        let instr = &self.code.instrs[address];

        if let Some(Redex::Node(node)) = self.state.redex(self.runtime.casts.merging) {
            Location {
                address,
                opcode: self.code.assembly.instructions[address].opcode,
                is_fresh: !node.is_revisited,
                point: (!node.is_revisited).then_some(address.into()),
                call: matches!(instr, Instr::Apply(_)).then(|| {
                    self.state
                        .calls
                        .kind_of_call(self.state.context.caller_count())
                }),
            }
        } else {
            // The casts that `BETA⟨⟩` splits off have the address of their application.
            Location {
                address,
                opcode: Opcode::Cast.into(),
                is_fresh: matches!(instr, Instr::Cast { .. }),
                point: match self.state.entered_operand {
                    Some(Subterm::Node(outermost)) => Some(start_of_cast_operand(outermost)),
                    _ => None,
                },
                call: None,
            }
        }
    }

    fn depths(&self) -> Depths {
        self.state.context.depths(self.state.operands.len())
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, _: Frame, rows: Range<usize>) -> Window {
        match KIND.panes[pane].role {
            PaneRole::Text => self.term_window(Extent::WHOLE, rows),
            _ => self.context_window(rows),
        }
    }

    fn periodic_entries(&self, first: usize, period: usize) -> usize {
        self.state
            .context
            .periodic_entries(first, period, |node| node.address)
    }

    fn parts(&self) -> Parts {
        parts::parts(&self.printer(Extent::NEAR_FOCUS))
    }

    fn digested_rows(&self, count: usize) -> Window {
        self.term_window(Extent::NEAR_FOCUS, 0..count)
    }

    fn collect_garbage(&mut self, mut log: Log) {
        self.runtime.collect(&mut self.state, &mut log);
    }

    fn waiting_main(&self) -> Option<Activation> {
        self.state.calls.main()
    }

    fn binding(&self, frame: Frame, variable: VarId) -> Option<(Value, Place)> {
        let environment = self.state.environment_of(frame);
        let binding = environment.find(variable, &self.runtime)?;
        Some((binding.value, binding.place))
    }

    fn activation(&self) -> Activation {
        let running = Activation::running(self.state.site.address, self.state.calls.depth());
        match self.passed() {
            // The program's last expression was an atom, and there is no redex after it.
            Some(passed) if self.runtime.ending.is_some() => passed,
            _ => running,
        }
    }

    fn initial_events(&self) -> &[Event] {
        &self.initial_events
    }

    fn passed(&self) -> Option<Activation> {
        let passed = self.state.passed?;
        Some(Activation {
            frame: Frame::Passed,
            point: passed.point,
            depth: passed.depth,
            dump_index: None,
        })
    }

    fn waiting(&self, above: Frame) -> Box<dyn Iterator<Item = CallStackEntry> + '_> {
        let State { calls, context, .. } = &self.state;
        match self.state.passed {
            // The step has also returned from the call that it passed through.
            Some(Passed {
                call: Some(call),
                depth,
                context_depth,
                ..
            }) if above == Frame::Passed && depth > calls.depth() => {
                let returned = call.entries(depth - 1, context, context_depth);
                Box::new(returned.chain(calls.entries(context)))
            }
            _ => Box::new(calls.entries(context)),
        }
    }

    fn returned_value(&self) -> Option<Value> {
        match self.state.focus {
            Focus::Value(value) if self.state.delivered.is_none() => Some(value),
            _ => self.state.operands.get(self.state.delivered?).copied(),
        }
    }

    fn operands(&self) -> Vec<(Value, Place)> {
        let Focus::Ready(node) = self.state.focus else {
            return Vec::new();
        };
        (node.first_operand..self.state.operands.len())
            .map(|index| (self.state.operands[index], state::operand_place(index)))
            .collect()
    }
}
