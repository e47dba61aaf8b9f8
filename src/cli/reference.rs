//! `examples`, `completions` and `man`: the subcommands that print what is built in.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::{Arguments, SharedOptions};
use super::status::Status;
use super::streams::print;
use crate::examples::Example;
use crate::program::Error;

pub fn list_examples(shared: &SharedOptions) -> Status {
    let lines: Vec<String> = Example::all()
        .map(|example| format!("{:28}{}", example.file, example.summary()))
        .collect();
    shared.print_lines(&lines);
    Status::Done
}

pub fn print_example(name: &str) -> Result<Status, Error> {
    let example = Example::named(name).ok_or_else(|| Example::unknown(name))?;
    print(example.text);
    Ok(Status::Done)
}

pub fn print_completions(shell: Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "castscope", &mut script);
    print(&String::from_utf8_lossy(&script));
    Status::Done
}

pub fn print_manual_page() -> Status {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command())
        .render(&mut page)
        .expect("writing to a vector cannot fail");
    print(&String::from_utf8_lossy(&page));
    Status::Done
}
