//! The commands on notes. In a [tour](super::tour) the notes go on from one program to the next, so
//! a note's number counts those of the earlier chapters too.

use super::tour::TourPlace;
use super::{CommandError, Console, Reply};
use crate::debugger::{Direction, Note, NumberedNote};
use crate::program::Host;

impl Console {
    /// How many notes come before this run's, and how many there are in all.
    pub(crate) fn note_counts(&self) -> (usize, usize) {
        let (before, after) = self.tour.as_ref().map_or((0, 0), TourPlace::notes_around);
        (before, before + self.debugger.notes.len() + after)
    }

    /// This run's notes.
    fn own_notes(&self) -> Vec<NumberedNote> {
        let (before, _) = self.note_counts();
        let notes = (before + 1..).zip(self.debugger.notes.iter().cloned());
        let numbered = notes.map(|(number, note)| NumberedNote {
            number,
            program: self.debugger.program.source.name().to_owned(),
            note,
        });
        numbered.collect()
    }

    pub(super) fn notes_here(&self) -> Vec<NumberedNote> {
        let mut notes = self.own_notes();
        notes.retain(|numbered| numbered.note.step == self.debugger.step());
        notes
    }

    pub(super) fn add_note(&mut self, text: String) -> Reply {
        let step = self.debugger.step();
        let index = self.debugger.add_note(Note { step, text });
        Reply::Notes(vec![self.own_notes().swap_remove(index)])
    }

    pub(super) fn list_notes(&self) -> Result<Reply, CommandError> {
        let Some(place) = &self.tour else {
            return Ok(Reply::Notes(self.own_notes()));
        };
        let mut notes = Vec::new();
        for chapter in 0..place.tour.chapters.len() {
            if chapter == place.chapter {
                notes.extend(self.own_notes());
            } else {
                notes.extend(place.open(chapter)?.own_notes());
            }
        }
        for (number, note) in (1..).zip(&mut notes) {
            note.number = number;
        }
        Ok(Reply::Notes(notes))
    }

    /// Goes to the nearest note at another step, in this direction.
    pub(super) fn go_to_next_note(
        &mut self,
        direction: Direction,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        let (before, total) = self.note_counts();
        let step = self.debugger.step();
        let notes = &self.debugger.notes;
        let number = match direction {
            Direction::Forward => before + notes.partition_point(|note| note.step <= step) + 1,
            Direction::Backward => before + notes.partition_point(|note| note.step < step),
        };
        if !(1..=total).contains(&number) {
            return Err(match direction {
                _ if total == 0 => CommandError::NoNotes,
                Direction::Forward => CommandError::NoLaterNote,
                Direction::Backward => CommandError::NoEarlierNote,
            });
        }
        self.go_to_note(number, host)
    }

    pub(super) fn go_to_note(
        &mut self,
        number: usize,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        let (before, total) = self.note_counts();
        if !(1..=total).contains(&number) {
            return Err(CommandError::NoSuchNote(number));
        }
        let own = number.checked_sub(before + 1);
        if let Some(note) = own.and_then(|index| self.debugger.notes.get(index)) {
            self.debugger.go_to(note.step, host);
            return Ok(self.stopped(host));
        }

        let place = self.tour.clone().ok_or(CommandError::NoSuchNote(number))?;
        let (chapter, index) = place.find_note(number, self.debugger.notes.len());
        Ok(self.enter_chapter(place.open(chapter)?, index, host))
    }
}
