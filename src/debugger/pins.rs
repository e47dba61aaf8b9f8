//! What the user pins to steps: marks, which are names, and notes, which are remarks. In a run that
//! starts again they move to the matching places.

use super::{DebugError, Debugger, Moment, Notice, UnknownName};
use crate::program::Host;

/// The mark that a restart leaves at the place that matches the old cursor.
pub const HERE: &str = "here";

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub step: u64,
    pub text: String,
}

/// A note, and its place among all those of its run or its tour.
#[derive(Clone, Debug)]
pub struct NumberedNote {
    /// From 1.
    pub number: usize,
    /// The name of the program that it is on.
    pub program: String,
    pub note: Note,
}

impl Debugger {
    pub fn set_mark(&mut self, name: &str) {
        self.marks.insert(name.to_owned(), self.step());
        if name == HERE {
            self.has_set_here = false;
        }
    }

    pub fn marked_step(&self, name: &str) -> Result<u64, UnknownName> {
        let names = self.marks.keys().map(String::as_str);
        let step = self.marks.get(name).copied();
        step.ok_or_else(|| UnknownName::new("mark", name, names))
    }

    /// Pins `note` after any others at its step. Gives its index.
    pub fn add_note(&mut self, note: Note) -> usize {
        let index = self.notes.partition_point(|known| known.step <= note.step);
        self.notes.insert(index, note);
        index
    }

    /// Removes the notes at the cursor. Gives how many.
    pub fn delete_notes_here(&mut self) -> Result<usize, DebugError> {
        let count_before = self.notes.len();
        let step = self.step();
        self.notes.retain(|note| note.step != step);
        match count_before - self.notes.len() {
            0 => Err(DebugError::NoNoteHere),
            count => Ok(count),
        }
    }

    /// Takes over the marks and notes of `old`, and sets [`HERE`]. Gives the moment that matches the
    /// cursor of `old`, or comes nearest.
    pub fn carry_over_pins(
        &mut self,
        old: &mut Debugger,
        notices: &mut Vec<Notice>,
        host: &mut dyn Host,
    ) -> Moment {
        let cursor = old.moment();
        let mut marks = old.marks.clone();
        if old.has_set_here {
            marks.remove(HERE);
        }
        let notes = old.notes.clone();

        let mut place = |moment: Moment| {
            if moment.step == 0 {
                return (Moment::START, true);
            }
            let whereabouts = old.whereabouts(moment, host);
            match whereabouts.and_then(|whereabouts| self.counterpart(&whereabouts, host)) {
                Ok(found) => (found.moment, found.is_exact),
                Err(_) => (Moment::START, false),
            }
        };

        let (here, _) = place(cursor);
        let has_set_here = !marks.contains_key(HERE);
        let mut dropped = Vec::new();
        marks.retain(|name, step| {
            let (moment, is_exact) = place(Moment::after(*step));
            *step = moment.step;
            if !is_exact {
                dropped.push(name.clone());
            }
            is_exact
        });
        if has_set_here {
            marks.insert(HERE.to_owned(), here.step);
        }
        if !dropped.is_empty() {
            notices.push(Notice::MarksWithoutPlace(dropped));
        }

        // A note is worth its text, so one without a place is kept where the run comes nearest.
        let mut moved = Vec::new();
        for Note { step, text } in notes {
            let (moment, is_exact) = place(Moment::after(step));
            let step = moment.step;
            let note = Note { step, text };
            if !is_exact {
                notices.push(Notice::NoteWithoutPlace(note.clone()));
            }
            moved.push(note);
        }
        moved.sort_by_key(|note| note.step);

        self.marks = marks;
        self.has_set_here = has_set_here;
        self.notes = moved;
        here
    }

    /// The marks that the user has set, and the notes, which another program leaves behind.
    pub(super) fn pins_left_behind(&self) -> Vec<Notice> {
        let mut names: Vec<String> = self.marks.keys().cloned().collect();
        names.retain(|name| name != HERE || !self.has_set_here);
        let mut notices = Vec::new();
        if !names.is_empty() {
            notices.push(Notice::MarksDropped(names));
        }
        if !self.notes.is_empty() {
            notices.push(Notice::NotesDropped(self.notes.len()));
        }
        notices
    }
}
