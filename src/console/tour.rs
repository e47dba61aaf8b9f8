//! The tours of `tours/`: lessons that are built into the binary, one for each paper.
//!
//! A tour is a row of *chapters*, each a built-in example under some setting, with notes. A note's
//! step is given by the commands that lead there from the note before, so it stays right when a
//! compiler changes.

use std::rc::Rc;

use serde::Deserialize;

use super::versus::Variation;
use super::{Command, CommandError, Console, Preset, Reply};
use crate::debugger::{Debugger, Note, Notice, UnknownName};
use crate::examples::Example;
use crate::program::{Host, Options, Program, Unattended};
use crate::runtime::IoLog;

/// Each tour's name and file.
const TOURS: [(&str, &str); 5] = [
    ("vm", include_str!("../../tours/vm.ron")),
    ("coercions", include_str!("../../tours/coercions.ron")),
    ("space", include_str!("../../tours/space.ron")),
    ("spines", include_str!("../../tours/spines.ron")),
    ("unions", include_str!("../../tours/unions.ron")),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tour {
    #[serde(skip)]
    pub name: &'static str,
    /// What it shows, in a line.
    pub summary: String,
    /// The authors and the title.
    pub paper: String,
    pub chapters: Vec<Chapter>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chapter {
    pub example: String,
    /// The cast system, the machine and the merging, in the words of `versus`.
    #[serde(default)]
    setting: String,
    /// The second run, if this is not empty.
    #[serde(default)]
    versus: String,
    #[serde(default)]
    layout: Preset,
    /// The commands that lead to each note, and its text.
    pub notes: Vec<(Vec<String>, String)>,
}

impl Tour {
    pub fn names() -> [&'static str; 5] {
        TOURS.map(|(name, _)| name)
    }

    pub fn all() -> Vec<Tour> {
        let read = |&(name, text): &(&'static str, &str)| Tour {
            name,
            ..ron::from_str(text).expect("the built-in tours are valid")
        };
        TOURS.iter().map(read).collect()
    }

    pub fn named(name: &str) -> Result<Tour, CommandError> {
        let tour = Tour::all().into_iter().find(|tour| tour.name == name);
        tour.ok_or_else(|| CommandError::UnknownTour(UnknownName::new("tour", name, Tour::names())))
    }

    /// A console at the tour's first note. Only the limits of `options` are used.
    pub fn start(self, options: &Options) -> Result<Console, CommandError> {
        let place = TourPlace {
            tour: Rc::new(self),
            chapter: 0,
            limits: Options {
                casts: None,
                machine: None,
                language: None,
                merge: true,
                ..options.clone()
            },
        };
        place.open(0)
    }
}

/// The chapter that a console is in.
#[derive(Clone)]
pub struct TourPlace {
    pub tour: Rc<Tour>,
    pub chapter: usize,
    limits: Options,
}

impl TourPlace {
    /// How many notes the earlier chapters have, and the later ones.
    pub(super) fn notes_around(&self) -> (usize, usize) {
        let count = |chapters: &[Chapter]| chapters.iter().map(|chapter| chapter.notes.len()).sum();
        let chapters = &self.tour.chapters;
        (
            count(&chapters[..self.chapter]),
            count(&chapters[self.chapter + 1..]),
        )
    }

    /// The chapter of the note with this number, and its index there, given how many notes the
    /// present chapter now has.
    pub(super) fn find_note(&self, number: usize, own_count: usize) -> (usize, usize) {
        let mut index = number - 1;
        let mut chapter = 0;
        loop {
            let count = if chapter == self.chapter {
                own_count
            } else {
                self.tour.chapters[chapter].notes.len()
            };
            if index < count {
                return (chapter, index);
            }
            index -= count;
            chapter += 1;
        }
    }

    /// A console at the first note of a chapter.
    pub(super) fn open(&self, number: usize) -> Result<Console, CommandError> {
        let chapter = &self.tour.chapters[number];
        let name = &chapter.example;
        let example = Example::named(name).ok_or_else(|| Example::unknown(name))?;
        let mut options = self.limits.clone();
        Variation::parse(&chapter.setting)?.apply_to(&mut options);
        let program = Program::of_source(example.source(), &options)?;
        let start = || {
            let debugger = Debugger::new(program.clone(), IoLog::shared("", true));
            Console::new(debugger, None)
        };

        // The commands may leave breakpoints or an explanation, so they get a run of their own.
        let mut guide = start();
        let mut console = start();
        for console in [&mut guide, &mut console] {
            if !chapter.versus.is_empty() {
                console.start_versus(Variation::parse(&chapter.versus)?)?;
            }
        }
        for (commands, text) in &chapter.notes {
            for command in commands {
                guide.respond(Command::parse(command)?, &mut Unattended)?;
            }
            console.debugger.add_note(Note {
                step: guide.step(),
                text: text.split_whitespace().collect::<Vec<_>>().join(" "),
            });
        }

        console.layout = chapter.layout;
        console.tour = Some(TourPlace {
            chapter: number,
            ..self.clone()
        });
        let first_step = console.debugger.notes[0].step;
        console.debugger.go_to(first_step, &mut Unattended);
        console.stop(&mut Unattended);
        Ok(console)
    }
}

impl Console {
    pub(super) fn start_tour(
        &mut self,
        name: &str,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        let first_chapter = Tour::named(name)?.start(&self.debugger.program.options)?;
        Ok(self.enter_chapter(first_chapter, 0, host))
    }

    /// Becomes `chapter`, at the note with this index.
    pub(super) fn enter_chapter(
        &mut self,
        chapter: Console,
        note: usize,
        host: &mut dyn Host,
    ) -> Reply {
        let mut notices = self.debugger.left_behind();
        if let Some(place) = &self.tour
            && place.tour.chapters[place.chapter].notes.len() >= self.debugger.notes.len()
        {
            // The chapter's own notes are there again when it is next opened.
            notices.retain(|notice| !matches!(notice, Notice::NotesDropped(_)));
        }
        *self = chapter;
        self.debugger.go_to(self.debugger.notes[note].step, host);
        Reply::Entered(self.new_run(notices), Box::new(self.stop(host)))
    }
}
