//! The file in which a program's breakpoints are remembered.

use serde::{Deserialize, Serialize};

use super::format::Breakpoint;
use super::{restore, store};
use crate::debugger::Request;
use crate::source::{Diagnostic, ErrorKind, Source, parse_ron};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Breakpoints {
    version: u32,
    /// For whoever looks into the folder.
    program: String,
    breakpoints: Vec<Breakpoint>,
}

pub fn write_breakpoints(program: &str, requests: &[Request]) -> String {
    let file = Breakpoints {
        version: VERSION,
        program: program.to_owned(),
        breakpoints: requests.iter().map(store::breakpoint).collect(),
    };
    ron::ser::to_string_pretty(&file, ron::ser::PrettyConfig::new().depth_limit(2))
        .unwrap_or_default()
        + "\n"
}

pub fn read_breakpoints(file: &Source) -> Result<Vec<Request>, Diagnostic> {
    let refused = |problem| Diagnostic::unplaced(ErrorKind::Static, problem);
    match parse_ron(file, "breakpoint file")? {
        Breakpoints {
            version: VERSION,
            breakpoints,
            ..
        } => breakpoints
            .iter()
            .map(restore::breakpoint)
            .collect::<Result<_, _>>()
            .map_err(refused),
        Breakpoints { version, .. } => Err(refused(format!(
            "its format version, {version}, is not one that this castscope reads"
        ))),
    }
}
