//! The file in which a program's breakpoints are remembered from one debugging session to the next.

use serde::{Deserialize, Serialize};

use super::format::Breakpoint;
use super::{restore, store};
use crate::debugger::Request;
use crate::source::{Diagnostic, ErrorKind, Source, parse_ron};

/// The version of this file's format, which is counted apart from that of traces.
const VERSION: u32 = 1;

/// The whole file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(clippy::struct_field_names, reason = "the names are those in the file")]
struct Breakpoints {
    version: u32,
    /// The program's name, for whoever looks into the folder. It is not read back.
    program: String,
    breakpoints: Vec<Breakpoint>,
}

/// The text of the file for these breakpoints.
pub fn write_breakpoints(program: &str, requests: &[Request]) -> String {
    let contents = Breakpoints {
        version: VERSION,
        program: program.to_owned(),
        breakpoints: requests.iter().map(store::breakpoint).collect(),
    };
    let layout = ron::ser::PrettyConfig::new().depth_limit(2);
    let text = ron::ser::to_string_pretty(&contents, layout).unwrap_or_default();
    text + "\n"
}

/// The breakpoints in a file that [`write_breakpoints`] made.
pub fn read_breakpoints(file: &Source) -> Result<Vec<Request>, Diagnostic> {
    let contents: Breakpoints = parse_ron(file, "breakpoint file")?;
    if contents.version != VERSION {
        let message = format!(
            "its format version, {}, is not one that this castscope reads",
            contents.version
        );
        return Err(Diagnostic::unplaced(ErrorKind::Static, message));
    }

    let mut requests = Vec::new();
    for breakpoint in &contents.breakpoints {
        let request = restore::breakpoint(breakpoint)
            .map_err(|error| Diagnostic::unplaced(ErrorKind::Static, error.to_string()))?;
        requests.push(request);
    }
    Ok(requests)
}
