//! The input languages: their names, and the notation in which each shows types.

use crate::types::Notation;

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// `.gcl`, the cast language: every cast is written out.
    Gcl,
    /// `.grad`, an ML-like gradual language: the checker inserts the casts.
    Grad,
    /// `.grift`, the language of the Grift compiler.
    Grift,
    /// `.gcl` with cast-machine's own grouping of operators, and its Euclidean division.
    CastMachine,
}

impl Language {
    pub(crate) const ALL: [Language; 4] = [
        Language::Gcl,
        Language::Grad,
        Language::Grift,
        Language::CastMachine,
    ];

    /// The language's name, which but for `cast-machine` is also its file extension.
    pub fn name(self) -> &'static str {
        match self {
            Language::Gcl => "gcl",
            Language::Grad => "grad",
            Language::Grift => "grift",
            Language::CastMachine => "cast-machine",
        }
    }

    /// The language of that name, in any letter case.
    pub fn named(name: &str) -> Option<Language> {
        Self::ALL
            .into_iter()
            .find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension names.
    pub(crate) fn of_file(name: &str) -> Option<Language> {
        let (_, extension) = name.rsplit_once('.')?;
        Self::named(extension)
    }

    /// The language that this is once it has been parsed.
    pub(crate) fn base(self) -> Language {
        match self {
            Language::CastMachine => Language::Gcl,
            _ => self,
        }
    }

    /// Whether a program can repeat code without a call.
    pub(crate) fn has_loops(self) -> bool {
        self == Language::Grift
    }

    /// How its programs spell types.
    pub(crate) fn notation(self) -> Notation {
        match self {
            Language::Gcl | Language::Grad | Language::CastMachine => Notation::Source,
            Language::Grift => Notation::Grift,
        }
    }

    /// How its casts spell types on screen.
    pub(crate) fn cast_notation(self) -> Notation {
        match self {
            Language::Gcl | Language::Grad | Language::CastMachine => Notation::Paper,
            Language::Grift => Notation::Grift,
        }
    }
}
