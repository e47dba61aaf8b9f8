//! The file in which a program's breakpoints and watches are remembered from one debugging session
//! to the next.

use serde::{Deserialize, Serialize};

use super::breakpoints::{restore_breakpoint, restore_watch, store_breakpoint, store_watch};
use super::format::{Breakpoint, Watch};
use crate::debugger::{LineAnchor, Portable, PortableBreakpoint};
use crate::source::{Diagnostic, ErrorKind, Source, parse_ron};
use crate::support::Fnv;

/// The version of this file's format, which is counted apart from that of traces. Version 1 has
/// only `program` and `breakpoints`.
const VERSION: u32 = 2;

/// What is remembered about one program.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remembered {
    pub portable: Portable,
    /// The hash of the text that they were set in. Version 1 has none.
    pub text_hash: Option<String>,
}

/// What tells whether a program's text has changed.
pub fn text_hash(source: &Source) -> String {
    let mut hash = Fnv::default();
    hash.bytes(source.text().as_bytes());
    format!("{:016x}", hash.0)
}

/// The whole file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(clippy::struct_field_names, reason = "the names are those in the file")]
struct Breakpoints {
    version: u32,
    /// The program's name, for whoever looks into the folder. It is not read back.
    program: String,
    #[serde(default)]
    text_hash: Option<String>,
    breakpoints: Vec<Breakpoint>,
    /// One for each breakpoint, in the same order.
    #[serde(default)]
    lines: Vec<Option<Line>>,
    #[serde(default)]
    watches: Vec<Watch>,
}

/// The text of the line that a breakpoint is on, and of its neighbours, nearest first.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    above: Vec<String>,
    text: String,
    below: Vec<String>,
}

/// All that can be relied on in a file of any version.
#[derive(Deserialize)]
#[serde(rename = "Breakpoints")]
struct VersionOnly {
    version: u32,
}

/// The text of the file for `program`.
pub fn write_breakpoints(program: &str, remembered: &Remembered) -> String {
    let Portable {
        breakpoints,
        watches,
    } = &remembered.portable;
    let line = |breakpoint: &PortableBreakpoint| {
        let LineAnchor { above, text, below } = breakpoint.line.clone()?;
        Some(Line { above, text, below })
    };
    let requests = breakpoints.iter().map(|breakpoint| &breakpoint.request);
    let contents = Breakpoints {
        version: VERSION,
        program: program.to_owned(),
        text_hash: remembered.text_hash.clone(),
        breakpoints: requests.map(store_breakpoint).collect(),
        lines: breakpoints.iter().map(line).collect(),
        watches: watches.iter().map(store_watch).collect(),
    };
    let layout = ron::ser::PrettyConfig::new().depth_limit(2);
    let text = ron::ser::to_string_pretty(&contents, layout).unwrap_or_default();
    text + "\n"
}

/// Reads a file that [`write_breakpoints`] made, in this release or an earlier one.
pub fn read_breakpoints(file: &Source) -> Result<Remembered, Diagnostic> {
    let VersionOnly { version } = parse_ron(file, "breakpoint file")?;
    if !(1..=VERSION).contains(&version) {
        let message =
            format!("its format version, {version}, is not one that this castscope reads");
        return Err(Diagnostic::unplaced(ErrorKind::Static, message));
    }
    let contents: Breakpoints = parse_ron(file, "breakpoint file")?;

    let mut lines = contents.lines.into_iter();
    let mut breakpoints = Vec::new();
    for breakpoint in &contents.breakpoints {
        let request = restore_breakpoint(breakpoint)
            .map_err(|error| Diagnostic::unplaced(ErrorKind::Static, error.to_string()))?;
        let line = lines.next().flatten();
        breakpoints.push(PortableBreakpoint {
            request,
            line: line.map(|Line { above, text, below }| LineAnchor { above, text, below }),
        });
    }
    Ok(Remembered {
        portable: Portable {
            breakpoints,
            watches: contents.watches.iter().map(restore_watch).collect(),
        },
        text_hash: contents.text_hash,
    })
}
