//! Choi and Ohori's machines against their figures.

use crate::support::{assert_has, load};

/// Their example, with `w + z` for N and `x + y 0` for M.
const EXAMPLE: &str = "(fun f -> (fun x y -> x + y 0) (f 1 2) (f 3)) (fun w z -> w + z)";

/// The code from `routine` on, with the code of closures and reductions in place.
fn nested(listing: &str, routine: &str) -> String {
    let lines = listing
        .lines()
        .skip_while(|line| *line != format!("{routine}:"))
        .skip(1)
        .take_while(|line| !line.is_empty());
    let instruction = |line: &str| match line
        .split(';')
        .next()
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()[1..]
    {
        [opcode, "λ", inner] => format!("{opcode}({})", nested(listing, inner)),
        ref words => words.join(" "),
    };
    lines.map(instruction).collect::<Vec<_>>().join("·")
}

#[test]
fn the_example_compiles_to_figure_8() {
    let (m, n) = ("Acc x·Const 0·Push·Acc y·Install·add", "Acc w·Acc z·add");
    let figure = format!(
        "MkCls(Grab w·MkCls(Grab z·{n}·Return)·Return)·Push·Grab f·Const 3·Push·Acc f·Install·Push·\
         Const 2·Push·Const 1·Push·Acc f·Install·Install·Push·Grab x·Grab y·{m}·Return"
    );
    assert_eq!(
        nested(&load("p.grad", EXAMPLE, "krivine").disassembly(), "main"),
        figure
    );
}

#[test]
fn the_example_compiles_to_figure_12_with_a_push_after_each_reduce() {
    let (m, n) = (
        "Acc x·Reduce(Const 0·Push·Acc y·Return)·add",
        "Acc w·Acc z·add",
    );
    let figure = format!(
        "Reduce(Grab w·Grab z·{n}·Return)·Push·Grab f·Reduce(Const 3·Push·Acc f·Return)·Push·\
         Reduce(Const 2·Push·Const 1·Push·Acc f·Return)·Push·Grab x·Grab y·{m}·Return"
    );
    assert_eq!(
        nested(&load("p.grad", EXAMPLE, "zinc").disassembly(), "main"),
        figure
    );
}

#[test]
fn spines_save_closures() {
    let closures = |text, machine| load("p.grad", text, machine).run("").stats.closures;
    assert_eq!(
        ["vm", "krivine", "zinc"].map(|machine| closures(EXAMPLE, machine)),
        [6, 3, 2]
    );
    assert_eq!(
        closures("let add = fun a b -> a + b in add 1 2", "krivine"),
        1
    );
}

#[test]
fn a_listing_types_the_stacks() {
    assert_has(
        &load("p.grad", EXAMPLE, "krivine").disassembly(),
        "Δ = [Int, Int, [Int] -> Int] | Π = [[Int] -> [Int] -> Int] ▷ Int",
    );
}
