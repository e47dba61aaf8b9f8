//! From a breakpoint as it is written to the conditions that a machine can stop on.

use super::Spec;
use crate::check::{Reason, SiteId};
use crate::debugger::{DebugError, UnknownName};
use crate::machines::{Address, CodePoint, MachineKind, Rule, StopConditions};
use crate::program::Program;
use crate::source::{File, ascii};
use crate::support::Id;
use crate::syntax::Prim;

/// What a breakpoint names in one program.
#[derive(Clone, Default)]
pub struct Resolved {
    pub conditions: StopConditions,
    /// The casts whose uses it stops at. A machine cannot test for those by itself.
    pub sites: Vec<SiteId>,
    /// The source lines that it is on.
    pub lines: Vec<usize>,
}

impl Resolved {
    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty() && self.sites.is_empty()
    }

    /// The points in the code before which it stops.
    pub fn points(&self) -> impl Iterator<Item = CodePoint> {
        let addresses = self.conditions.addresses.iter().copied();
        let points = self.conditions.points.iter().copied();
        points.chain(addresses.map(CodePoint::from))
    }

    /// Each of those points, with the conditions that stop there alone.
    pub fn places(&self) -> Vec<(CodePoint, StopConditions)> {
        let mut places = Vec::new();
        for &point in &self.conditions.points {
            places.push((point, StopConditions::at_points(vec![point])));
        }
        for &address in &self.conditions.addresses {
            let mut conditions = StopConditions::default();
            conditions.addresses.push(address);
            places.push((address.into(), conditions));
        }
        places
    }
}

impl Spec {
    /// Fails if the breakpoint names nothing in `program`.
    pub(super) fn resolve(&self, program: &Program) -> Result<Resolved, DebugError> {
        self.resolve_in(program.source.file_at(1), program)
    }

    /// The same, with lines that count within `file`.
    fn resolve_in(&self, file: File, program: &Program) -> Result<Resolved, DebugError> {
        let mut conditions = StopConditions::default();
        let mut sites = Vec::new();
        let mut lines = Vec::new();
        let kind = program.machine_kind;
        match self {
            Spec::InFile(name, within) => {
                let Some(file) = self.file(&program.source) else {
                    let names = program.source.files().filter_map(|file| file.name);
                    return Err(UnknownName::new("file", name, names).into());
                };
                return within.resolve_in(file, program);
            }
            Spec::Line(line) => {
                let entries = program
                    .source_map()
                    .line_entries(file.lines_before.saturating_add(*line));
                let (line, points) = entries
                    .filter(|(found, _)| *line > 0 && file.lines().contains(found))
                    .ok_or(DebugError::NoCodeFromLine(*line))?;
                conditions = StopConditions::at_points(points.to_vec());
                lines.push(line);
            }
            Spec::Address(address) => {
                let last = Address::at(program.assembly.instructions.len() - 1);
                if *address > last {
                    return Err(DebugError::AddressOutOfRange { last });
                }
                conditions.addresses.push(*address);
            }
            Spec::Function(name) => {
                conditions = StopConditions::at_points(function_entries(program, name)?);
            }
            Spec::Opcode(name) => conditions.opcodes.push(opcode_named(kind, name)?),
            Spec::Rule(name) => conditions.rules.push(rule_named(kind, name)?),
            &Spec::Cast { line, column } => {
                sites = casts_at(program, file, line, column)?;
                lines.push(file.lines_before + line);
            }
            Spec::Merge => conditions.merges = true,
            Spec::DumpOver(depth) => conditions.dump_depths.push(*depth),
        }
        let mut resolved = Resolved {
            conditions,
            sites,
            lines,
        };
        if resolved.lines.is_empty() {
            let line_of = |point| {
                program
                    .source
                    .line_of(program.source_map().spot(point).span)
            };
            resolved.lines = resolved.points().map(line_of).collect();
        }
        Ok(resolved)
    }
}

/// A function also goes by the name of any of its routines in the listing, such as `add.y`.
fn function_entries(program: &Program, name: &str) -> Result<Vec<CodePoint>, UnknownName> {
    let map = program.source_map();
    let assembly = &program.assembly;
    let functions = map.functions.items();
    let mut entries: Vec<CodePoint> = functions
        .iter()
        .filter(|function| &*function.name.text() == name)
        .filter_map(|function| function.entry)
        .collect();
    if entries.is_empty() {
        for (id, routine) in assembly.routines.iter() {
            if assembly.routine_name(id) == name {
                let entry = map.function_of(id).and_then(|function| function.entry);
                entries.push(entry.unwrap_or(routine.entry.into()));
            }
        }
    }
    if entries.is_empty() {
        let names: Vec<_> = functions.iter().map(|known| known.name.text()).collect();
        let names = names.iter().map(|name| &**name);
        return Err(UnknownName::new("function", name, names));
    }
    Ok(entries)
}

/// The casts that start on `line`. With a column, those that start there, or failing that the
/// innermost around it.
fn casts_at(
    program: &Program,
    file: File,
    line: usize,
    column: Option<usize>,
) -> Result<Vec<SiteId>, DebugError> {
    let mut casts = Vec::new();
    for (site, cast) in program.symbols.sites.iter() {
        let start = program.position(cast.span);
        if (start.file, start.line) != (file.name, line) || cast.reason == Reason::Annotation {
            continue;
        }
        let length = program.source.slice(cast.span).chars().count();
        let columns = start.column..start.column + length.max(1);
        if column.is_none_or(|column| columns.contains(&column)) {
            casts.push((site, start.column));
        }
    }
    if column.is_some() {
        let innermost = casts.iter().map(|&(_, start)| start).max();
        casts.retain(|&(_, start)| Some(start) == innermost);
    }
    if casts.is_empty() {
        return Err(DebugError::NoCastThere { line, column });
    }
    Ok(casts.into_iter().map(|(site, _)| site).collect())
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
