//! Values as text, in a language's own spelling. Long, shared and cyclic values are cut short.

use rustc_hash::FxHashSet;

use super::{Heap, Tag, Value};
use crate::support::{grouped, shortened};
use crate::syntax::{Language, Literal};

/// How much of a result or a printed value is spelled out, in bytes.
pub const LONGEST_VALUE: usize = 16 << 20;
/// Finding the digits of a larger integer takes seconds.
const LONGEST_INTEGER_BITS: u64 = 1 << 21;

pub struct ValuePrinter<'a> {
    heap: &'a Heap,
    language: Language,
    closure: &'a dyn Fn(Value) -> String,
}

enum Task {
    Value(Value),
    /// The rest of an object, from the part of this index on.
    Rest(Value, usize),
}

impl<'a> ValuePrinter<'a> {
    pub fn new(heap: &'a Heap, language: Language) -> Self {
        ValuePrinter {
            heap,
            language,
            closure: &|_| "<fun>".to_owned(),
        }
    }

    pub fn with_closures(self, closure: &'a dyn Fn(Value) -> String) -> Self {
        ValuePrinter { closure, ..self }
    }

    /// About `most` characters of the value. A cut is marked `…`, and a long one is explained.
    pub fn show(&self, root: Value, most: usize) -> String {
        let (mut text, mut tasks) = (String::new(), vec![Task::Value(root)]);
        let mut open_objects = FxHashSet::default();
        while text.len() <= most
            && let Some(task) = tasks.pop()
        {
            match task {
                Task::Value(value) => match self.brackets(value) {
                    None => text.push_str(&self.atomic(value, most)),
                    Some(_) if !value.is_tuple() && !open_objects.insert(value.address()) => {
                        text.push_str("<cycle>")
                    }
                    Some((opening, ..)) => {
                        text.push_str(opening);
                        tasks.push(Task::Rest(value, 0));
                    }
                },
                Task::Rest(object, index) => {
                    let (opening, separator, closing) = self.brackets(object).unwrap_or_default();
                    if let Some(&part) = self.heap.parts(object).get(index) {
                        text.push_str(if index > 0 || opening == "(tuple" {
                            separator
                        } else {
                            ""
                        });
                        tasks.extend([Task::Rest(object, index + 1), Task::Value(part)]);
                    } else {
                        text.push_str(closing);
                        if !object.is_tuple() {
                            open_objects.remove(&object.address());
                        }
                    }
                }
            }
        }
        if !tasks.is_empty() {
            text.push('…');
        }
        if most == LONGEST_VALUE && text.ends_with('…') {
            text.push_str(&format!(" (cut short after {} MiB)", LONGEST_VALUE >> 20));
        }
        text
    }

    /// What opens, separates and closes the parts of a compound value.
    fn brackets(&self, value: Value) -> Option<(&'static str, &'static str, &'static str)> {
        Some(match (value.tag(), self.language) {
            (Tag::Tuple | Tag::TupleWithFunction, Language::Grift) => ("(tuple", " ", ")"),
            (Tag::Tuple | Tag::TupleWithFunction, _) => ("(", ", ", ")"),
            (Tag::Ref, Language::Grift) => ("(box ", "", ")"),
            (Tag::Ref, _) if self.heap.parts(value)[0].is(Tag::Ref) => ("ref (", "", ")"),
            (Tag::Ref, _) => ("ref ", "", ""),
            (Tag::Vector, _) => ("#(", " ", ")"),
            (Tag::Cell, _) => ("", "", ""),
            _ => return None,
        })
    }

    fn atomic(&self, value: Value, most: usize) -> String {
        match self.heap.constant(value) {
            Some(Literal::Int(number))
                if number.bits() > LONGEST_INTEGER_BITS.min((most as u64 * 4).max(1 << 12)) =>
            {
                format!(
                    "<an integer of {} bits, too long to show>",
                    grouped(number.bits())
                )
            }
            Some(Literal::String(text)) if text.len() > most => {
                let start = Literal::String(text.chars().take(most).collect::<String>().into());
                shortened(&start.spell(self.language), most)
            }
            Some(constant) => shortened(&constant.spell(self.language), most.max(24)),
            None if value.is(Tag::Closure) => (self.closure)(value),
            None => "<no value yet>".to_owned(),
        }
    }
}
