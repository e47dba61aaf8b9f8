//! The laws of the debugger, as properties of random programs on every machine.
//!
//! | law | file |
//! |---|---|
//! | looking changes nothing | `looking.rs` |
//! | `print x` is what the program would read there | `scope.rs` |
//! | source-level motions do not depend on the machine | `motions.rs` |
//! | a watch stops exactly where its value changes | `watches.rs` |
//! | backwards mirrors forwards | `mirror.rs` |
//! | an answer does not depend on the way to it | `routes.rs`, `hot_loops.rs` |
//! | nothing is dropped in silence | `restarts.rs` |
//! | two runs are aligned on what the program does | `versus.rs` |
//!
//! A *sample* is a random program, laid out over many lines. The *reference* is an interpreter for
//! samples that shares no code with castscope, and whose result is a *history* of all that the
//! program did. A *subject* is a sample under one setting, with its history: what a law is tested on.
//!
//! ```text
//! 1  let f (x : Int) =       the history has a call of f from main, with x = 4 and the result 5,
//! 2    x + 1                 which visits line 2 once. So on every machine `break 2` stops once,
//! 3  ;; f 4                  `print x` gives 4 there, and `finish` gives 5
//! ```

// What the laws are built from.
mod generator;
mod history;
mod layout;
mod reference;
mod sample;
mod subject;
mod term;

// The laws.
mod hot_loops;
mod looking;
mod mirror;
mod motions;
mod restarts;
mod routes;
mod scope;
mod versus;
mod watches;
