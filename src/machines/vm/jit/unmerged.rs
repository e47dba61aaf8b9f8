//! Long runs of steps on casts that were not merged, under `--no-merge`.
//!
//! A call of a function that carries a thousand casts takes two thousand steps to reach its body,
//! and a thousand more on the result. A return may find millions of casts waiting on the dump. No
//! instruction of the bytecode runs in between, so there is no address for a fragment to loop back
//! to. Each of these runs of steps is a loop here instead. Short ones are compiled like any others.
//!
//! | pending instructions | the rules that repeat |
//! |---|---|
//! | a call | β□, tβ□ or cβ□, and then c on each argument |
//! | casts on a call's result | c |
//! | `ret` | R□, and then c |
//!
//! A loop stops before a cast that fails, and after a step that makes a collection due.

use crate::casts::{Casts, Merging};
use crate::machines::vm::code::Code;
use crate::machines::vm::state::{CallInstr, Pending, State};
use crate::machines::{Runtime, StopConditions};
use crate::runtime::{CastId, Place, Value};
use crate::support::Id;

/// Whether merging is off, and the loops pass nothing that `conditions` ask about. They reach no new
/// address, merge nothing, write to no cell and put nothing on the dump.
pub fn can_run(runtime: &Runtime, conditions: &StopConditions) -> bool {
    let asks_about_opcodes = |conditions: &StopConditions| !conditions.opcodes.is_empty();
    let mut filters = conditions.filters.iter();
    runtime.casts.merging == Merging::Off
        && conditions.rules.is_empty()
        && !asks_about_opcodes(conditions)
        && !filters.any(|filter| asks_about_opcodes(&filter.place))
}

/// Takes at most `fuel` steps of the pending instructions, and gives how many it took.
pub fn run(fuel: u32, code: &Code, runtime: &mut Runtime, state: &mut State) -> u32 {
    match state.pending {
        Pending::Call {
            argument_casts: 0,
            arguments,
            call,
        } => call_through_chain(arguments, call, fuel, code, runtime, state),
        Pending::ResultCasts(casts) => apply_result_casts(casts, fuel, runtime, state),
        Pending::Ret => apply_waiting_casts(fuel, runtime, state),
        _ => 0,
    }
}

/// A result on its way through a run of casts.
struct CastResult {
    value: Value,
    /// A direct-mapped set of casts that are known to leave `value` just as it is. A run is mostly
    /// a few casts over and over, and this spares them even a look in the engine's cache.
    passed: [CastId; 16],
}

impl CastResult {
    fn new(value: Value) -> CastResult {
        let passed = Default::default();
        CastResult { value, passed }
    }

    /// Applies the cast `operand`, unless it fails or a collection is due. Gives whether it did.
    #[inline(always)]
    fn cast(&mut self, operand: Value, runtime: &mut Runtime) -> bool {
        let slot = operand.cast().index() % self.passed.len();
        if self.passed[slot] == operand.cast() {
            runtime.casts.counters.applied += 1;
            return true;
        }
        if runtime.heap.is_due() {
            return false;
        }
        let Some(value) = runtime
            .casts
            .try_apply(self.value, operand, &mut runtime.heap)
        else {
            return false;
        };
        if value == self.value && !runtime.heap.is_due() {
            self.passed[slot] = operand.cast();
        } else {
            *self = CastResult::new(value);
        }
        true
    }
}

/// R□ and c. The R□ that led here has already counted the height that they take the stack to.
#[inline(never)]
fn apply_waiting_casts(fuel: u32, runtime: &mut Runtime, state: &mut State) -> u32 {
    let mut result = CastResult::new(state.top_value());
    let mut steps = 0;
    while steps + 2 <= fuel
        && let Some(cast) = state.dump.top_cast()
        && result.cast(cast, runtime)
    {
        state.dump.pop();
        steps += 2;
    }
    state.slots[state.top - 1] = result.value;
    steps
}

/// c, on the `casts` under a call's result. The last moves control on, and is left to the rules.
#[inline(never)]
fn apply_result_casts(casts: u32, fuel: u32, runtime: &mut Runtime, state: &mut State) -> u32 {
    let mut result = CastResult::new(state.top_value());
    let mut steps = 0;
    let beneath = state.slots[..state.top - 1].iter().rev();
    for &cast in beneath.take(fuel.min(casts - 1) as usize) {
        if !result.cast(cast, runtime) {
            break;
        }
        steps += 1;
    }
    state.top -= steps as usize;
    state.slots[state.top - 1] = result.value;
    state.pending = Pending::ResultCasts(casts - steps);
    steps
}

/// Takes cast after cast off the callee, and casts the arguments with each. The callee and the
/// arguments are off the stack meanwhile, since β□ puts each cast for the result under them.
#[inline(never)]
fn call_through_chain(
    arity: u32,
    mut call: CallInstr,
    fuel: u32,
    code: &Code,
    runtime: &mut Runtime,
    state: &mut State,
) -> u32 {
    let callee_slot = state.top - arity as usize - 1;
    let mut callee = state.slots[callee_slot];
    if callee.cast().is_none() {
        return 0;
    }
    if state.reserve((callee.unmerged_count().min(fuel) + arity) as usize) {
        runtime.audit_soon();
    }
    let mut arguments = state.slots[callee_slot + 1..state.top].to_vec();
    state.top = callee_slot;

    let Runtime { casts, heap, .. } = runtime;
    let mut parts = Vec::new();
    let mut uncast_arguments = 0;
    let mut steps = 0;

    // The commonest case has a loop of its own, whose values stay in the processor's registers.
    if let [mut argument] = arguments[..] {
        while callee.cast().is_some()
            && steps + 2 <= fuel
            && !heap.is_due()
            && let Some(split) = casts.cached_split(callee, argument)
            && let Some(cast_argument) = casts.try_apply(argument, split.argument_cast, heap)
        {
            callee = split.callee;
            argument = cast_argument;
            call = with_result_cast(call, split.result_cast, casts, state);
            steps += 2;
        }
        arguments[0] = argument;
    }

    while callee.cast().is_some() && uncast_arguments == 0 && steps + arity < fuel && !heap.is_due()
    {
        (callee, _, _) = casts.split(callee, &arguments, heap, &mut parts);
        call = with_result_cast(call, parts[arguments.len()], casts, state);
        steps += 1;

        uncast_arguments = arity;
        for (argument, &cast) in arguments.iter_mut().zip(&parts) {
            if heap.is_due() {
                break;
            }
            let Some(cast_argument) = casts.try_apply(*argument, cast, heap) else {
                break;
            };
            *argument = cast_argument;
            uncast_arguments -= 1;
            steps += 1;
        }
    }

    push(callee, state);
    for (index, &argument) in arguments.iter().enumerate() {
        if index >= (arity - uncast_arguments) as usize {
            push(parts[index], state);
        }
        push(argument, state);
    }
    state.pending = Pending::Call {
        argument_casts: uncast_arguments,
        arguments: arity,
        call,
    };

    // The stack was highest just after the last split, with a cast under every argument.
    if steps > 0 {
        let peak = state.stack_height(code) + (arity - uncast_arguments) as usize;
        runtime.counts.max_stack = runtime.counts.max_stack.max(peak);
    }
    steps
}

/// What is left of `call` once `cast` is to be applied to its result first.
#[inline(always)]
fn with_result_cast(
    call: CallInstr,
    cast: Value,
    casts: &mut Casts,
    state: &mut State,
) -> CallInstr {
    match call {
        CallInstr::App { result_casts } => {
            push(cast, state);
            let result_casts = result_casts + 1;
            CallInstr::App { result_casts }
        }
        CallInstr::Tap | CallInstr::TapAfterTca => CallInstr::Tca(cast),
        CallInstr::Tca(later) => {
            let place = Place::InTransit;
            CallInstr::Tca(casts.merge((cast, place), (later, place), place, &mut ()))
        }
    }
}

#[inline(always)]
fn push(value: Value, state: &mut State) {
    state.slots[state.top] = value;
    state.top += 1;
}
