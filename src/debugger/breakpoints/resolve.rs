//! From a breakpoint as it is written to the conditions that a machine can stop on.

use super::Spec;
use crate::debugger::{DebugError, UnknownName};
use crate::machines::{Address, MachineKind, Rule, StopConditions, body_entry, line_entries};
use crate::program::Program;
use crate::source::ascii;
use crate::support::Id;
use crate::syntax::Prim;

impl Spec {
    /// Fails if the breakpoint names nothing in `program`.
    pub(super) fn resolve(&self, program: &Program) -> Result<StopConditions, DebugError> {
        let mut conditions = StopConditions::default();
        let kind = program.machine_kind;
        match self {
            Spec::Line(line) => {
                conditions.addresses =
                    line_entries(&program.assembly, kind, &program.source, *line)
                        .ok_or(DebugError::NoCodeFromLine(*line))?;
            }
            Spec::Address(address) => {
                let last = Address::at(program.assembly.instructions.len() - 1);
                if *address > last {
                    return Err(DebugError::AddressOutOfRange { last });
                }
                conditions.addresses.push(*address);
            }
            Spec::Function(name) => conditions.addresses = function_entries(program, name)?,
            Spec::Opcode(name) => conditions.opcodes.push(opcode_named(kind, name)?),
            Spec::Rule(name) => conditions.rules.push(rule_named(kind, name)?),
            Spec::Merge => conditions.merges = true,
            Spec::DumpOver(depth) => conditions.dump_depths.push(*depth),
        }
        Ok(conditions)
    }
}

fn function_entries(program: &Program, name: &str) -> Result<Vec<Address>, UnknownName> {
    let assembly = &program.assembly;
    let mut names = Vec::new();
    let mut entries = Vec::new();
    for (routine, _) in assembly.routines.iter() {
        let routine_name = assembly.routine_name(routine);
        if routine_name == name {
            entries.push(body_entry(assembly, routine));
        }
        names.push(routine_name);
    }
    if entries.is_empty() {
        let names = names.iter().map(String::as_str);
        return Err(UnknownName::new("function", name, names));
    }
    entries.sort();
    Ok(entries)
}

fn opcode_named(kind: &MachineKind, name: &str) -> Result<&'static str, UnknownName> {
    let mut opcodes = kind.opcodes.to_vec();
    opcodes.extend(Prim::ALL.iter().map(|prim| prim.name()));
    match opcodes
        .iter()
        .find(|opcode| opcode.eq_ignore_ascii_case(name))
    {
        Some(opcode) => Ok(opcode),
        None => Err(UnknownName::new("opcode", name, opcodes)),
    }
}

/// A rule goes by the paper's name, by its ASCII name, and by what `--ascii` makes of the paper's.
fn rule_named(kind: &MachineKind, name: &str) -> Result<&'static Rule, DebugError> {
    for rule in kind.rules {
        let names = [rule.name, rule.ascii, &ascii(rule.name)];
        if names.iter().any(|known| known.eq_ignore_ascii_case(name)) {
            return Ok(rule);
        }
    }
    Err(DebugError::UnknownRule {
        name: name.to_owned(),
        rules: kind.rules.iter().map(|rule| rule.ascii).collect(),
    })
}
