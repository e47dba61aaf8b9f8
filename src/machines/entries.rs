//! Where control enters a function's body or a source line.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Address, Assembly, MachineKind, Operand};
use crate::runtime::RoutineId;
use crate::source::Source;
use crate::support::Id;

/// Where a function has all its parameters: past those that it takes one function at a time, and
/// past the instructions that only bind one.
pub fn body_entry(assembly: &Assembly, mut routine: RoutineId) -> Address {
    loop {
        let lines = &assembly.instructions.items()[assembly.addresses(routine)];
        let mut made = lines
            .iter()
            .flat_map(|line| &line.operands)
            .filter(|operand| !matches!(operand, Operand::Site(_) | Operand::Binds(_)));
        match (made.next(), made.next()) {
            (Some(&Operand::Routine(inner)), None) if inner > routine => routine = inner,
            _ => {
                let binders = lines
                    .iter()
                    .take_while(|line| matches!(line.operands[..], [Operand::Binds(_)]))
                    .count();
                return Address::at(assembly.addresses(routine).start + binders);
            }
        }
    }
}

/// Where control first comes to the first line, from `wanted` on, that has code: once for each
/// call and each turn of a loop, however often it leaves the line and returns.
pub fn line_entries(
    assembly: &Assembly,
    kind: &MachineKind,
    source: &Source,
    wanted: usize,
) -> Option<Vec<Address>> {
    let lines: Vec<_> = assembly
        .instructions
        .items()
        .iter()
        .map(|line| source.line_of(line.span))
        .collect();
    let line = lines
        .iter()
        .copied()
        .filter(|&line| line >= wanted && wanted > 0)
        .min()?;
    let (mut entries, mut loop_heads) = (Vec::new(), FxHashSet::default());
    for (address, line) in assembly
        .instructions
        .iter()
        .filter(|(_, line)| kind.terminators.contains(&line.opcode))
    {
        loop_heads.extend(line.targets().filter(|&target| target < address));
    }
    for routine in (0..assembly.routines.len()).map(RoutineId::at) {
        // Whether every way here, from above and by each jump, has passed the line.
        let (mut from_above, mut by_jump) = (Some(false), FxHashMap::<Address, bool>::default());
        for address in assembly.addresses(routine).map(Address::at) {
            let has_passed = from_above
                .into_iter()
                .chain(by_jump.remove(&address))
                .all(|passed| passed);
            let is_on_line = lines[address.index()] == line;
            entries.extend((is_on_line && !has_passed).then_some(address));
            let instruction = &assembly.instructions[address];
            instruction.targets().for_each(|target| {
                *by_jump.entry(target).or_insert(true) &= has_passed || is_on_line;
            });
            let has_passed = (has_passed || is_on_line) && !loop_heads.contains(&address);
            from_above = (!kind.terminators.contains(&instruction.opcode)).then_some(has_passed);
        }
    }
    Some(entries)
}
