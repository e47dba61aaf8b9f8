//! Values as text, in a language's own spelling.
//!
//! A value can be deep, cyclic, or exponentially larger as text than in the heap. So printing does
//! not recurse, marks a cycle `<cycle>`, and stops at a given length.

use rustc_hash::FxHashSet;

use super::{Heap, Tag, Value};
use crate::support::{grouped, shortened};
use crate::syntax::{Language, Literal};

/// How much of a result or a printed value is spelled out, in bytes.
pub const LONGEST_VALUE: usize = 16 << 20;
/// A larger integer is never spelled out, since finding its digits takes seconds.
const MAX_INTEGER_BITS: u64 = 1 << 21;
/// An integer up to this size always has its first digits shown.
const MIN_INTEGER_BITS: u64 = 1 << 12;
/// A constant other than a string is not cut to fewer characters, so any word or float is whole.
const MIN_CONSTANT_LENGTH: usize = 24;

/// Prints the values of one heap.
pub struct ValuePrinter<'a> {
    heap: &'a Heap,
    language: Language,
    show_closure: &'a dyn Fn(Value) -> String,
}

/// The text around and between the parts of a compound value.
#[derive(Clone, Copy)]
struct Punctuation {
    opening: &'static str,
    separator: &'static str,
    closing: &'static str,
}

/// Something that is still to be printed.
enum Task {
    Value(Value),
    /// The second part of a pair that is no list, and so is none itself.
    NoList(Value),
    /// What follows an element of a list: `[]`, or the further elements.
    Tail(Value),
    /// The parts of `object` from `next_part` on, and then its closing bracket.
    Rest {
        object: Value,
        punctuation: Punctuation,
        next_part: usize,
    },
}

impl<'a> ValuePrinter<'a> {
    /// A printer that shows every function as `<fun>`.
    pub fn new(heap: &'a Heap, language: Language) -> Self {
        ValuePrinter {
            heap,
            language,
            show_closure: &|_| "<fun>".to_owned(),
        }
    }

    /// This printer, with its own way to show a function.
    pub fn with_closures(self, show_closure: &'a dyn Fn(Value) -> String) -> Self {
        ValuePrinter {
            show_closure,
            ..self
        }
    }

    /// About `max_length` characters of the value. A cut is marked `…`, and a cut at
    /// [`LONGEST_VALUE`] is also explained.
    pub fn show(&self, root: Value, max_length: usize) -> String {
        let mut text = String::new();
        let mut tasks = vec![Task::Value(root)];
        // The addresses of the mutable objects being printed. Every cycle passes through one.
        let mut enclosing = FxHashSet::default();

        while text.len() <= max_length
            && let Some(task) = tasks.pop()
        {
            match task {
                Task::Value(list) if self.is_list(list) => {
                    text.push('[');
                    self.push_elements(list, &mut tasks);
                }
                Task::Tail(list) if list.is_tuple() => {
                    text.push_str("; ");
                    self.push_elements(list, &mut tasks);
                }
                Task::Tail(_) => text.push(']'),
                Task::Value(value) | Task::NoList(value) => {
                    let Some(punctuation) = self.punctuation(value) else {
                        text.push_str(&self.show_leaf(value, max_length));
                        continue;
                    };
                    if !value.is_tuple() && !enclosing.insert(value.address()) {
                        text.push_str("<cycle>");
                        continue;
                    }
                    text.push_str(punctuation.opening);
                    tasks.push(Task::Rest {
                        object: value,
                        punctuation,
                        next_part: 0,
                    });
                }
                Task::Rest {
                    object,
                    punctuation,
                    next_part,
                } => {
                    let Some(&part) = self.heap.parts(object).get(next_part) else {
                        text.push_str(punctuation.closing);
                        if !object.is_tuple() {
                            enclosing.remove(&object.address());
                        }
                        continue;
                    };
                    // Grift's `(tuple 1 2)` has a space before its first part too.
                    let follows_keyword = object.is_tuple() && self.language == Language::Grift;
                    if next_part > 0 || follows_keyword {
                        text.push_str(punctuation.separator);
                    }
                    tasks.push(Task::Rest {
                        object,
                        punctuation,
                        next_part: next_part + 1,
                    });
                    tasks.push(if object.is_tuple() && next_part == 1 {
                        Task::NoList(part)
                    } else {
                        Task::Value(part)
                    });
                }
            }
        }

        if !tasks.is_empty() {
            text.push('…');
        }
        if max_length == LONGEST_VALUE && text.ends_with('…') {
            let explanation = format!(" (cut short after {} MiB)", LONGEST_VALUE >> 20);
            text.push_str(&explanation);
        }
        text
    }

    /// Whether `value` is printed as a list.
    fn is_list(&self, mut value: Value) -> bool {
        if !self.heap.has_lists {
            return false;
        }
        while value.is_tuple()
            && let &[_, rest] = self.heap.parts(value)
        {
            value = rest;
        }
        value.bare() == Value::UNIT
    }

    /// Adds the tasks that print the elements of `list`, and its closing bracket.
    fn push_elements(&self, list: Value, tasks: &mut Vec<Task>) {
        if list.is_tuple()
            && let &[first, rest] = self.heap.parts(list)
        {
            tasks.extend([Task::Tail(rest), Task::Value(first)]);
        } else {
            tasks.push(Task::Tail(list));
        }
    }

    /// `None` if `value` has no parts to print.
    fn punctuation(&self, value: Value) -> Option<Punctuation> {
        let (opening, separator, closing) = match (value.tag(), self.language) {
            (Tag::Tuple | Tag::TupleWithFunction, Language::Grift) => ("(tuple", " ", ")"),
            (Tag::Tuple | Tag::TupleWithFunction, _) => ("(", ", ", ")"),
            (Tag::Ref, Language::Grift) => ("(box ", "", ")"),
            (Tag::Ref, _) if self.heap.parts(value)[0].is(Tag::Ref) => ("ref (", "", ")"),
            (Tag::Ref, _) => ("ref ", "", ""),
            (Tag::MonotonicRef, _) => ("(mbox ", "", ")"),
            (Tag::Vector, Language::Gcl) => ("[|", "; ", "|]"),
            (Tag::Vector | Tag::MonotonicVector, _) => ("#(", " ", ")"),
            (Tag::Cell, _) => ("", "", ""),
            _ => return None,
        };
        Some(Punctuation {
            opening,
            separator,
            closing,
        })
    }

    /// A constant, a function, or what a variable holds before it is defined.
    fn show_leaf(&self, value: Value, max_length: usize) -> String {
        // A decimal digit holds less than four bits.
        let max_bits = (max_length as u64 * 4).clamp(MIN_INTEGER_BITS, MAX_INTEGER_BITS);
        match self.heap.constant(value) {
            Some(Literal::Int(number)) if number.bits() > max_bits => {
                let bits = grouped(number.bits());
                format!("<an integer of {bits} bits, too long to show>")
            }
            Some(Literal::String(text)) if text.len() > max_length => {
                let start: String = text.chars().take(max_length).collect();
                let quoted = Literal::String(start.into()).spell(self.language);
                shortened(&quoted, max_length)
            }
            Some(constant) => {
                let spelled = constant.spell(self.language);
                shortened(&spelled, max_length.max(MIN_CONSTANT_LENGTH))
            }
            None if value.is(Tag::Closure) => (self.show_closure)(value),
            None => "<no value yet>".to_owned(),
        }
    }
}
