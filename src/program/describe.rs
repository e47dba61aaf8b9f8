//! A machine's values, casts and instructions as text, for the debugger's panes and for messages.

use super::Program;
use crate::check::{SiteId, VarId};
use crate::machines::{Address, Content, Machine, Operand};
use crate::runtime::{CastId, RoutineId, Tag, Value, ValuePrinter};
use crate::source::Span;
use crate::support::{counted, shortened};
use crate::types::TypeId;

/// About how many characters of a value a row of a pane shows.
const MAX_ROW_LENGTH: usize = 160;
/// How many of an instruction's operands are shown.
const MAX_OPERANDS_SHOWN: usize = 32;

/// Puts the parts of a machine's state into words. The machine has the heap and the casts, and
/// the program has the names and the places.
#[derive(Clone, Copy)]
pub struct Describer<'a> {
    pub program: &'a Program,
    pub machine: &'a dyn Machine,
}

impl Describer<'_> {
    /// A cast, in the notation of its cast system.
    pub fn cast(self, cast: CastId) -> String {
        let casts = &self.machine.runtime().casts;
        casts.show(cast, self.program.style())
    }

    /// The cast that the program has at `site`.
    pub fn site(self, site: SiteId) -> String {
        self.cast(self.machine.runtime().sites[site])
    }

    /// A type, cut short if it is long.
    pub fn ty(self, ty: TypeId) -> String {
        let types = &self.program.symbols.types;
        types.brief(ty, self.program.notation())
    }

    /// A closure by its function's name: `λ odd`.
    pub fn function(self, closure: Value) -> String {
        match self.program.source_map().function_of(closure.routine()) {
            Some(function) => format!("λ {}", function.name),
            None => self.routine(closure.routine()),
        }
    }

    /// The value without its casts, in about `max_length` characters.
    pub fn plain_value(self, value: Value, max_length: usize) -> String {
        self.print(value, max_length, &|closure| self.function(closure))
    }

    /// The value as the machine holds it, with any cast that it carries. A function is marked `□`
    /// if it has been cast, and `⋆` if not. A monotonic cell has its heap type: `(mbox 1) of Int`.
    pub fn value(self, value: Value) -> String {
        if value.is(Tag::Cast) {
            return self.cast_operand(value);
        }
        let marked_function = |closure: Value| {
            let mark = if closure.cast().is_some() {
                '□'
            } else {
                '⋆'
            };
            format!("{} {mark}", self.function(closure))
        };
        let mut text = self.print(value, MAX_ROW_LENGTH, &marked_function);
        if let Some(heap_type) = self.machine.runtime().heap_type_text(value) {
            text = format!("{text} of {heap_type}");
        }
        if value.cast().is_some() {
            format!("{text} {}", self.cast(value.cast()))
        } else {
            text
        }
    }

    /// A value of an earlier step. The collector may have moved or freed its contents since, so
    /// this reads nothing from the heap.
    pub fn past_value(self, value: Value) -> String {
        let description = match value.tag() {
            Tag::Big => "a large integer",
            Tag::String => "a string",
            Tag::Tuple | Tag::TupleWithFunction if value.length() == 2 => "a pair",
            Tag::Tuple | Tag::TupleWithFunction => "a tuple",
            Tag::Ref | Tag::MonotonicRef | Tag::Cell => "a reference",
            Tag::Vector | Tag::MonotonicVector => "a vector",
            Tag::Closure => return self.function(value),
            _ => return self.plain_value(value, MAX_ROW_LENGTH),
        };
        description.to_owned()
    }

    /// The function and the source position of the instruction at `address`: `odd 6:10`.
    pub fn place(self, address: Address) -> String {
        let map = self.program.source_map();
        let spot = map.spot(address.into());
        let function = map.functions[spot.function].name;
        let position = self.program.position(spot.span);
        format!("{function} {position}")
    }

    /// What a row of one of the machine's panes holds.
    pub fn content(self, content: &Content) -> String {
        match content {
            Content::Value(value) => self.value(*value),
            Content::Frame(_, address) => self.place(*address),
            Content::Text(text) => text.clone(),
            Content::Phrase(parts) => parts.iter().map(|part| self.content(part)).collect(),
            Content::Variable(variable) => self.variable(*variable),
            Content::Operand(operand) => self.operand(operand),
        }
    }

    /// The operands of the instruction at `address`, as its machine writes them.
    pub fn operands(self, address: Address) -> String {
        let instruction = &self.program.assembly.instructions[address];
        let mut shown = Vec::new();
        for operand in instruction.operands.iter().take(MAX_OPERANDS_SHOWN) {
            shown.push(self.operand(operand));
        }
        if instruction.operands.len() > MAX_OPERANDS_SHOWN {
            shown.push("…".to_owned());
        }
        (self.program.machine_kind.spell)(instruction.opcode, &shown)
    }

    /// The opcode and the operands of the instruction at `address`.
    pub fn instruction(self, address: Address) -> String {
        let opcode = self.program.assembly.instructions[address].opcode;
        let text = format!("{opcode:5} {}", self.operands(address));
        text.trim_end().to_owned()
    }

    /// A routine's name and parameters: `odd n`.
    pub fn header(self, routine: RoutineId) -> String {
        let assembly = &self.program.assembly;
        let mut words = vec![self.routine_name(routine)];
        for &parameter in &assembly.routines[routine].parameters {
            words.push(self.variable(parameter));
        }
        words.join(" ")
    }

    pub(super) fn operand(self, operand: &Operand) -> String {
        match operand {
            Operand::Literal(literal) => {
                let text = literal.spell(self.program.symbols.language);
                shortened(&text, MAX_ROW_LENGTH)
            }
            Operand::Binds(variable) | Operand::Name(variable) => self.variable(*variable),
            Operand::Environment | Operand::Code => String::new(),
            Operand::Local(_, variable)
            | Operand::Captured(_, variable)
            | Operand::Global(_, variable) => {
                format!("{} [{}]", self.variable(*variable), operand.index())
            }
            Operand::Routine(routine) => self.routine(*routine),
            Operand::Site(site) => self.site(*site),
            Operand::Target(target) => format!("*{}", target.0),
            Operand::Count(count) => count.to_string(),
            Operand::Type(ty) => self.ty(*ty),
        }
    }

    /// The source of the instruction that the machine is at.
    pub(super) fn current_span(self) -> Span {
        let address = self.machine.location().address;
        self.program.assembly.instructions[address].span
    }

    /// A cast that stands among the values, with the number of casts that merged into it.
    fn cast_operand(self, operand: Value) -> String {
        let cast = self.cast(operand.cast());
        let count = operand.unmerged_count();
        if count > 1 {
            format!("{cast}  {}", counted(count.into(), "cast"))
        } else {
            cast
        }
    }

    fn print(self, value: Value, max_length: usize, closure: &dyn Fn(Value) -> String) -> String {
        ValuePrinter::new(&self.machine.runtime().heap, self.program.symbols.language)
            .with_closures(closure)
            .show(value, max_length)
    }

    fn routine(self, routine: RoutineId) -> String {
        format!("λ {}", self.routine_name(routine))
    }

    /// The spine machines have routines that are no functions, so their numbers are not those of the
    /// anonymous functions.
    fn routine_name(self, routine: RoutineId) -> String {
        let assembly = &self.program.assembly;
        let has_own_routines = self.program.machine_kind.type_system.is_some();
        if !has_own_routines
            || assembly.routines[routine].name.is_some()
            || routine == RoutineId::default()
        {
            return assembly.routine_name(routine);
        }
        match self.program.source_map().function_of(routine) {
            Some(function) if function.routine == Some(routine) => function.name.to_string(),
            Some(function) => format!("{}.{}", function.name, routine.0),
            None => format!("block{}", routine.0),
        }
    }

    fn variable(self, variable: VarId) -> String {
        self.program.symbols.variables[variable].name.to_string()
    }
}
