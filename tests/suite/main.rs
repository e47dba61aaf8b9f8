//! Tests through the front door: the library's public names, and the real binary.

mod cases;
mod command_line;
mod evidence;
mod files;
mod fuzz;
mod generate;
mod laws;
mod machines;
mod manual;
mod pty;
mod space;
mod support;
mod terminal;
mod time_travel;
mod traces;
mod type_laws;
