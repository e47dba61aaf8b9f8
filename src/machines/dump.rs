//! A dump of calls and of the casts that wait for their results, for the machines that keep it
//! as the papers draw it.

use std::ops::Range;

use super::{Content, Depths, Row, Window};
use crate::casts::{Casts, Merging};
use crate::runtime::{Event, Observer, Place, PlacedCast, Value};

#[derive(Clone, Copy)]
pub enum DumpEntry<Frame> {
    Frame(Frame),
    /// As an operand.
    Cast(Value),
}

#[derive(Clone)]
pub struct Dump<Frame> {
    pub entries: Vec<DumpEntry<Frame>>,
    casts: usize,
    /// How many more casts there would be without merging.
    folded: u64,
}

impl<Frame> Default for Dump<Frame> {
    fn default() -> Self {
        Dump {
            entries: Vec::new(),
            casts: 0,
            folded: 0,
        }
    }
}

impl<Frame: Copy> Dump<Frame> {
    pub fn push_frame(&mut self, frame: Frame, observer: &mut impl Observer) {
        observer.made(Place::dump(self.entries.len()));
        self.entries.push(DumpEntry::Frame(frame));
    }

    /// Puts one cast, which is at `from`, on top as it is.
    pub fn push_cast(&mut self, cast: Value, from: Place, observer: &mut impl Observer) {
        let place = Place::dump(self.entries.len());
        observer.copied(from, place);
        observer.see(|| {
            Event::Wait(PlacedCast {
                cast: cast.cast(),
                place,
            })
        });
        self.put(cast);
    }

    fn put(&mut self, cast: Value) {
        self.entries.push(DumpEntry::Cast(cast));
        (self.casts, self.folded) = (
            self.casts + 1,
            self.folded + u64::from(cast.unmerged_count().saturating_sub(1)),
        );
    }

    pub fn pop(&mut self) -> Option<DumpEntry<Frame>> {
        self.entries.pop().inspect(|entry| {
            if let DumpEntry::Cast(cast) = entry {
                (self.casts, self.folded) = (
                    self.casts - 1,
                    self.folded - u64::from(cast.unmerged_count().saturating_sub(1)),
                );
            }
        })
    }

    /// The cast so many entries under the top, and its place.
    pub fn cast_at(&self, depth: usize) -> Option<(Value, Place)> {
        let index = self.entries.len().checked_sub(depth + 1)?;
        if let DumpEntry::Cast(cast) = self.entries[index] {
            Some((cast, Place::dump(index)))
        } else {
            None
        }
    }

    pub fn frame(&self, index: usize) -> Option<Frame> {
        if let Some(&DumpEntry::Frame(frame)) = self.entries.get(index) {
            Some(frame)
        } else {
            None
        }
    }

    /// The frame that the debugger has selected, unless that is the current one.
    pub fn selected(&self, frame: super::Frame) -> Option<Frame> {
        self.frame(frame.index()?)
    }

    /// Makes `cast` wait: merged into the one on top if there is one and casts merge.
    pub fn wait(
        &mut self,
        (cast, from): (Value, Place),
        casts: &mut Casts,
        observer: &mut impl Observer,
    ) {
        match (casts.merging, self.cast_at(0)) {
            (Merging::On, Some(waiting)) => {
                self.pop();
                self.put(casts.merge((cast, from), waiting, waiting.1, observer));
            }
            (Merging::On, None) => self.push_cast(cast, from, observer),
            (Merging::Off, _) => casts
                .unchained(cast.cast())
                .into_iter()
                .for_each(|single| self.push_cast(Value::operand(single, 1), from, observer)),
        }
    }

    pub fn depths(&self, stack: usize) -> Depths {
        let dump = self.entries.len();
        Depths {
            calls: dump - self.casts,
            dump,
            unmerged_dump: dump as u64 + self.folded,
            stack,
        }
    }

    /// `value_of` gives the value that a frame holds.
    pub fn visit(
        &mut self,
        value_of: impl Fn(&mut Frame) -> &mut Value,
        visitor: &mut impl FnMut(&mut Value),
    ) {
        for entry in &mut self.entries {
            visitor(match entry {
                DumpEntry::Frame(frame) => value_of(frame),
                DumpEntry::Cast(cast) => cast,
            });
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    /// `show` gives a frame's row, from its index and itself.
    pub fn window(&self, rows: Range<usize>, show: impl Fn(usize, Frame) -> Content) -> Window {
        Window::over(self.entries.len(), rows, |row| {
            let index = self.entries.len() - 1 - row;
            let content = match self.entries[index] {
                DumpEntry::Frame(frame) => show(index, frame),
                DumpEntry::Cast(cast) => Content::Value(cast),
            };
            Row::of(content, Some(Place::dump(index)))
        })
    }
}
