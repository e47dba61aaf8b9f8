//! `docs/screen.svg` is a picture of the real screen, as `export` takes it in a terminal.
//! `UPDATE_PICTURE=1 cargo test picture` takes it anew.
#![cfg(unix)]

use std::{env, fs};

use crate::pty::{Size, Terminal};
use crate::support::project_path;
use crate::workspace::Workspace;

#[test]
fn the_picture_is_of_the_real_screen() {
    let workspace = Workspace::new();
    let size = Size {
        columns: 132,
        rows: 25,
    };
    let script = "castscope odd_even --versus no-merge -x 'layout space' -x 'show bytecode'";
    Terminal::open(&workspace, script, size)
        .wait_for("Bytecode")
        .send("mmmm:export screen.svg\r")
        .wait_for("exported the screen");
    let picture = fs::read_to_string(workspace.path("screen.svg")).unwrap();

    let path = project_path("docs/screen.svg");
    if env::var_os("UPDATE_PICTURE").is_some() {
        fs::write(&path, &picture).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == picture;
    assert!(
        is_current,
        "the screen has changed: run `UPDATE_PICTURE=1 cargo test picture`"
    );
}
