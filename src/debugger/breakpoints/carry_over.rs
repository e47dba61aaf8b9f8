//! Taking breakpoints and watches into another run: after `reload` or a change of setting, or from
//! the last time that a file was debugged. Nothing is dropped, and whatever no longer means just
//! what it did gets a [`Notice`].

use super::line_anchor::{LineAnchor, Match};
use super::{Number, Request, Spec};
use crate::debugger::{DebugError, Debugger, EvaluationError, Note, SourcePlace, WatchRequest};
use crate::source::Source;

/// Breakpoints and watches, in a form that does not depend on a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Portable {
    pub breakpoints: Vec<PortableBreakpoint>,
    pub watches: Vec<WatchRequest>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PortableBreakpoint {
    pub request: Request,
    /// For a breakpoint on a line, how to find that line again.
    pub line: Option<LineAnchor>,
}

/// What became of a breakpoint, a watch, a mark, a note or the second run.
#[derive(Clone, Debug)]
pub enum Notice {
    /// Its line has another number.
    Moved {
        number: Number,
        from: usize,
        to: usize,
    },
    /// No line reads as its line did. It is now on this one.
    LineChanged {
        number: Number,
        line: usize,
    },
    /// It is on an address, and the code there is another.
    CodeChanged {
        number: Number,
        request: Request,
        place: SourcePlace,
    },
    /// It is kept, and cannot be hit as it stands.
    Unresolved {
        number: Number,
        request: Request,
        error: DebugError,
    },
    /// Its local variables belonged to a call of the old run.
    WatchWaits {
        number: Number,
        expression: String,
    },
    /// It is kept, and has no value in this program.
    WatchBroken {
        number: Number,
        expression: String,
        error: EvaluationError,
    },
    /// They were remembered for a text that has been edited since.
    FileChanged(Vec<Number>),
    /// The new run never comes to their places, so they are gone.
    MarksWithoutPlace(Vec<String>),
    /// The new run never comes to its place, so it is where that run comes nearest.
    NoteWithoutPlace(Note),
    /// They were another program's.
    MarksDropped(Vec<String>),
    NotesDropped(usize),
    /// It cannot run the new program, for this reason.
    SecondRunClosed(String),
    /// They were another program's.
    LeftBehind(Vec<Number>),
    /// The run is that of a trace, and does not go as it was recorded, for this reason.
    RulesCorrected(String),
}

impl Debugger {
    pub fn portable(&self) -> Portable {
        let portable = |request: Request| PortableBreakpoint {
            line: request
                .spec
                .line()
                .and_then(|line| LineAnchor::of(&self.text_of_file(&request.spec), line)),
            request,
        };
        let requests = self.breakpoints.requests().into_iter();
        Portable {
            breakpoints: requests.map(portable).collect(),
            watches: self.watch_requests(),
        }
    }

    /// Takes over the breakpoints and watches of `old`, under the same numbers.
    pub fn carry_over(&mut self, old: &Debugger) -> Vec<Notice> {
        self.breakpoints = old.breakpoints.emptied();
        let portable = old.portable();
        let mut notices = Vec::new();
        for (breakpoint, known) in portable.breakpoints.into_iter().zip(&old.breakpoints.set) {
            self.adopt_breakpoint(known.number, breakpoint, &mut notices);
            notices.extend(self.code_change(known.number, &known.request, old));
        }
        for (request, known) in portable.watches.into_iter().zip(&old.watches) {
            self.adopt_watch_with_notice(known.number, request, &mut notices);
        }
        notices
    }

    /// Adds those that were remembered for the program's file, unless the same are set already.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn recall(&mut self, remembered: Portable, has_file_changed: bool) -> Vec<Notice> {
        let given = self.portable();
        let mut notices = Vec::new();
        let mut numbers = Vec::new();
        for breakpoint in remembered.breakpoints {
            let mut known = given.breakpoints.iter();
            if !known.any(|known| known.request == breakpoint.request) {
                let number = self.breakpoints.next_number();
                numbers.push(number);
                self.adopt_breakpoint(number, breakpoint, &mut notices);
            }
        }
        for request in remembered.watches {
            let mut known = given.watches.iter();
            if !known.any(|known| known.expression == request.expression) {
                let number = self.breakpoints.next_number();
                numbers.push(number);
                self.adopt_watch_with_notice(number, request, &mut notices);
            }
        }
        if has_file_changed && !numbers.is_empty() {
            notices.insert(0, Notice::FileChanged(numbers));
        }
        notices
    }

    /// What is lost if another program is opened in this one's place.
    pub fn left_behind(&self) -> Vec<Notice> {
        let mut numbers: Vec<Number> = Vec::new();
        numbers.extend(self.breakpoints.set.iter().map(|known| known.number));
        numbers.extend(self.watches.iter().map(|known| known.number));
        numbers.sort();
        let mut notices = Vec::new();
        if !numbers.is_empty() {
            notices.push(Notice::LeftBehind(numbers));
        }
        notices.extend(self.pins_left_behind());
        notices
    }

    fn adopt_breakpoint(
        &mut self,
        number: Number,
        portable: PortableBreakpoint,
        notices: &mut Vec<Notice>,
    ) {
        let mut request = portable.request;
        if let (Some(from), Some(anchor)) = (request.spec.line(), portable.line) {
            match anchor.find(&self.text_of_file(&request.spec), from) {
                Match::Same(to) if to == from => {}
                Match::Same(to) => {
                    request.spec.move_to_line(to);
                    notices.push(Notice::Moved { number, from, to });
                }
                Match::Edited(line) => {
                    request.spec.move_to_line(line);
                    notices.push(Notice::LineChanged { number, line });
                }
                Match::Gone => notices.push(Notice::LineChanged { number, line: from }),
            }
        }
        if let Err(error) = self.resolve(&request) {
            notices.push(Notice::Unresolved {
                number,
                request: request.clone(),
                error,
            });
        }
        let resolved = request.spec.resolve(&self.program).unwrap_or_default();
        let breakpoint = self.new_breakpoint(number, request, resolved);
        self.breakpoints.set.push(breakpoint);
    }

    /// The file in which the line of `spec` counts, by itself. It is empty if there is no such file.
    fn text_of_file(&self, spec: &Spec) -> Source {
        let source = &self.program.source;
        let span = spec.file(source).map(|file| source.span_of(file));
        Source::new(source.name(), source.slice(span.unwrap_or_default()))
    }

    fn code_change(&self, number: Number, request: &Request, old: &Debugger) -> Option<Notice> {
        let Spec::Address(address) = request.spec else {
            return None;
        };
        let instruction = self.program.assembly.instructions.get(address)?;
        let old_instruction = old.program.assembly.instructions.get(address);
        let is_same = old_instruction.is_some_and(|old_instruction| {
            old_instruction.opcode == instruction.opcode
                && old.program.source.slice(old_instruction.span)
                    == self.program.source.slice(instruction.span)
        });
        (!is_same).then(|| Notice::CodeChanged {
            number,
            request: request.clone(),
            place: self.place_of(address.into()),
        })
    }

    fn adopt_watch_with_notice(
        &mut self,
        number: Number,
        request: WatchRequest,
        notices: &mut Vec<Notice>,
    ) {
        let expression = request.expression.clone();
        let has_locals = request.has_locals();
        match self.adopt_watch(number, request) {
            Some(error) => notices.push(Notice::WatchBroken {
                number,
                expression,
                error,
            }),
            None if has_locals => notices.push(Notice::WatchWaits { number, expression }),
            None => {}
        }
    }
}
