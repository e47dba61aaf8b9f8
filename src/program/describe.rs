//! A machine's values, casts and code as text.

use std::fmt::Write;

use super::Program;
use crate::check::SiteId;
use crate::machines::{Address, Content, Instruction, Machine, Operand};
use crate::runtime::{CastId, RoutineId, Tag, Value, ValuePrinter};
use crate::support::{Id, counted, shortened};
use crate::types::TypeId;

/// How much of a value a row shows.
const ROW: usize = 160;

#[derive(Clone, Copy)]
pub struct Describer<'a> {
    pub program: &'a Program,
    pub machine: &'a dyn Machine,
}

impl Describer<'_> {
    pub fn cast(self, cast: CastId) -> String {
        self.machine
            .runtime()
            .casts
            .show(cast, self.program.style())
    }

    pub fn ty(self, ty: TypeId) -> String {
        self.program
            .symbols
            .types
            .brief(ty, self.program.notation())
    }

    /// `λ odd`.
    pub fn function(self, closure: Value) -> String {
        format!(
            "λ {}",
            self.program.assembly.routine_name(closure.routine())
        )
    }

    /// The value without its casts, in about `most` characters.
    pub fn plain_value(self, value: Value, most: usize) -> String {
        let name = |closure| self.function(closure);
        ValuePrinter::new(&self.machine.runtime().heap, self.program.symbols.language)
            .with_closures(&name)
            .show(value, most)
    }

    /// The value as the machine holds it: a function with its mark, and any cast that it carries.
    pub fn value(self, value: Value) -> String {
        if value.is(Tag::Cast) {
            let merged = (value.unmerged_count() > 1)
                .then(|| format!("  {}", counted(value.unmerged_count().into(), "cast")));
            return self.cast(value.cast()) + &merged.unwrap_or_default();
        }
        let marked = |closure: Value| {
            format!(
                "{} {}",
                self.function(closure),
                if closure.cast().is_some() {
                    '□'
                } else {
                    '⋆'
                }
            )
        };
        let text = ValuePrinter::new(&self.machine.runtime().heap, self.program.symbols.language)
            .with_closures(&marked)
            .show(value, ROW);
        if value.cast().is_some() {
            format!("{text} {}", self.cast(value.cast()))
        } else {
            text
        }
    }

    /// A value that may since have been moved or collected.
    pub fn past_value(self, value: Value) -> String {
        match value.tag() {
            Tag::Closure => self.function(value),
            Tag::Big => "a large integer".to_owned(),
            Tag::String => "a string".to_owned(),
            Tag::Tuple | Tag::TupleWithFunction => if value.length() == 2 {
                "a pair"
            } else {
                "a tuple"
            }
            .to_owned(),
            Tag::Ref | Tag::Cell => "a reference".to_owned(),
            Tag::Vector => "a vector".to_owned(),
            _ => self.plain_value(value, ROW),
        }
    }

    /// `odd 6:10`.
    pub fn place(self, address: Address) -> String {
        let assembly = &self.program.assembly;
        format!(
            "{} {}",
            assembly.routine_name(assembly.routine_at(address)),
            self.program.position(assembly.instructions[address].span)
        )
    }

    pub fn content(self, content: &Content) -> String {
        match content {
            Content::Value(value) => self.value(*value),
            Content::Frame(_, address) => self.place(*address),
            Content::Text(text) => text.clone(),
            Content::Phrase(parts) => parts.iter().map(|part| self.content(part)).collect(),
            Content::Variable(variable) => {
                self.program.symbols.variables[*variable].name.to_string()
            }
            Content::Operand(operand) => self.operand(operand),
        }
    }

    pub fn site(self, site: SiteId) -> String {
        self.cast(self.machine.runtime().sites[site])
    }

    fn operand(self, operand: &Operand) -> String {
        let name = operand
            .variable()
            .map(|variable| self.program.symbols.variables[variable].name.to_string())
            .unwrap_or_default();
        match operand {
            Operand::Literal(literal) => {
                shortened(&literal.spell(self.program.symbols.language), ROW)
            }
            Operand::Binds(_) | Operand::Name(_) => name,
            Operand::Environment | Operand::Code => String::new(),
            Operand::Local(..) | Operand::Captured(..) | Operand::Global(..) => {
                format!("{name} [{}]", operand.index())
            }
            Operand::Routine(routine) => {
                format!("λ {}", self.program.assembly.routine_name(*routine))
            }
            Operand::Site(site) => self.site(*site),
            Operand::Target(target) => format!("*{}", target.0),
            Operand::Count(count) => count.to_string(),
            Operand::Type(ty) => self.ty(*ty),
        }
    }

    /// The operands of the instruction at `address`.
    pub fn operands(self, address: Address) -> String {
        const MOST: usize = 32;
        let Instruction {
            opcode, operands, ..
        } = &self.program.assembly.instructions[address];
        let shown = operands
            .iter()
            .take(MOST)
            .map(|operand| self.operand(operand));
        (self.program.machine_kind.spell)(
            opcode,
            &shown
                .chain((operands.len() > MOST).then(|| "…".to_owned()))
                .collect::<Vec<_>>(),
        )
    }

    pub fn instruction(self, address: Address) -> String {
        format!(
            "{:5} {}",
            self.program.assembly.instructions[address].opcode,
            self.operands(address)
        )
        .trim_end()
        .to_owned()
    }

    /// `odd n`: the routine's name and parameters.
    pub fn header(self, routine: RoutineId) -> String {
        let parameters = &self.program.assembly.routines[routine].parameters;
        let parameters = parameters
            .iter()
            .map(|&parameter| format!(" {}", self.program.symbols.variables[parameter].name));
        self.program.assembly.routine_name(routine) + &parameters.collect::<String>()
    }

    pub(super) fn listing(self) -> String {
        let (assembly, mut text) = (&self.program.assembly, String::new());
        for (id, routine) in assembly.routines.iter() {
            let captured: Vec<_> = routine
                .captures
                .iter()
                .filter(|source| source.variable().is_some())
                .map(|source| self.operand(source))
                .collect();
            let captures = if captured.is_empty() {
                String::new()
            } else {
                format!("  captures {}", captured.join(", "))
            };
            let _ = writeln!(
                text,
                "{}{}:{captures}",
                if text.is_empty() { "" } else { "\n" },
                self.header(id)
            );
            let mut last_line = 0;
            for address in assembly.addresses(id).map(Address::at) {
                let line = self
                    .program
                    .source
                    .line_of(assembly.instructions[address].span);
                let new_line = (std::mem::replace(&mut last_line, line) != line)
                    .then(|| format!("line {line}"));
                let remarks: Vec<_> = self
                    .machine
                    .typing(address)
                    .into_iter()
                    .chain(new_line)
                    .collect();
                let remarks = if remarks.is_empty() {
                    String::new()
                } else {
                    format!(" ; {}", remarks.join("  ; "))
                };
                let _ = writeln!(
                    text,
                    "{}",
                    format!(
                        "{:>6}  {:32}{remarks}",
                        address.0,
                        self.instruction(address)
                    )
                    .trim_end()
                );
            }
        }
        text
    }
}
