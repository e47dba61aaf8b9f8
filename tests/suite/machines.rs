//! The Krivine and ZINC machines, against the figures of Choi and Ohori's paper on typing them.

use crate::support::{assert_contains, load};

/// Their example, with `w + z` for N and `x + y 0` for M.
const EXAMPLE: &str = "(fun f -> (fun x y -> x + y 0) (f 1 2) (f 3)) (fun w z -> w + z)";

/// The code of a routine in the notation of the figures: instructions are joined by `·`, and the
/// code of a closure or a reduction stands in parentheses after its instruction.
fn inline_code(listing: &str, routine: &str) -> String {
    let heading = format!("{routine}:");
    let lines = listing.lines().skip_while(|line| *line != heading).skip(1);

    let mut instructions = Vec::new();
    for line in lines.take_while(|line| !line.is_empty()) {
        // A line is an address, an instruction, and perhaps a comment after `;`.
        let code = line.split(';').next().unwrap();
        let words: Vec<_> = code.split_whitespace().skip(1).collect();
        instructions.push(match words[..] {
            [opcode, "λ", inner] => format!("{opcode}({})", inline_code(listing, inner)),
            _ => words.join(" "),
        });
    }
    instructions.join("·")
}

#[test]
fn the_example_compiles_to_figure_8() {
    let m = "Acc x·Const 0·Push·Acc y·Install·add";
    let n = "Acc w·Acc z·add";
    let figure = format!(
        "MkCls(Grab w·MkCls(Grab z·{n}·Return)·Return)·Push·Grab f·Const 3·Push·Acc f·Install·Push·\
         Const 2·Push·Const 1·Push·Acc f·Install·Install·Push·Grab x·Grab y·{m}·Return"
    );
    assert_eq!(
        inline_code(&load("p.grad", EXAMPLE, "krivine").disassembly(), "main"),
        figure
    );
}

#[test]
fn the_example_compiles_to_figure_12_with_a_push_after_each_reduce() {
    let m = "Acc x·Reduce(Const 0·Push·Acc y·Return)·add";
    let n = "Acc w·Acc z·add";
    let figure = format!(
        "Reduce(Grab w·Grab z·{n}·Return)·Push·Grab f·Reduce(Const 3·Push·Acc f·Return)·Push·\
         Reduce(Const 2·Push·Const 1·Push·Acc f·Return)·Push·Grab x·Grab y·{m}·Return"
    );
    assert_eq!(
        inline_code(&load("p.grad", EXAMPLE, "zinc").disassembly(), "main"),
        figure
    );
}

#[test]
fn spines_save_closures() {
    let closures = |text, machine| load("p.grad", text, machine).run("").stats.closures;
    assert_eq!(closures(EXAMPLE, "vm"), 6);
    assert_eq!(closures(EXAMPLE, "krivine"), 3);
    assert_eq!(closures(EXAMPLE, "zinc"), 2);
    assert_eq!(
        closures("let add = fun a b -> a + b in add 1 2", "krivine"),
        1
    );
}

#[test]
fn a_listing_types_the_stacks() {
    assert_contains(
        &load("p.grad", EXAMPLE, "krivine").disassembly(),
        "Δ = [Int, Int, [Int] -> Int] | Π = [[Int] -> [Int] -> Int] ▷ Int",
    );
}
