//! Snapshots of each machine and each kind of layout, and what must hold of every one.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

use super::{Harness, text_of};
use crate::console::Tour;
use crate::tui::draw;
use crate::tui::pane::{PaneId, Side};

const SIZES: [Size; 3] = [Size::new(80, 24), Size::new(120, 32), Size::new(160, 45)];

/// Every character beyond ASCII that castscope draws. Each is in `DejaVu Sans Mono`.
const SYMBOLS: &str = "§¬¶·×ΓΔΠΩβδικ\u{303}λμπρστᵢᵣₐₑₙ₀₁₂₃₄…′″←↑→↓⇐⇒∅∘∧∨≠⊓⊕⊢⊤⊥⋆⟦⟧⟨⟩\
                       ─━│┃┆└├┤┬┼▁▂▃▄▅▆▇█░▒▓□▲▶▷▸▾◆○●✗";

fn without_spaces(text: &str) -> String {
    text.replace([' ', '\u{a0}'], "").replace('ℓ', "@")
}

/// Checks that every row in sight is there whole, but for one that the pane's end scrolls off, and
/// that the line that runs next is among them unless another is selected.
fn assert_nothing_is_cut(harness: &Harness, buffer: &Buffer) {
    let app = &harness.app;
    for placed in app
        .layout
        .panes
        .iter()
        .filter(|placed| !placed.pane.is_prose())
    {
        let cells = placed
            .interior()
            .positions()
            .map(|position| buffer[position].symbol());
        let shown = without_spaces(&cells.collect::<String>());
        let viewport = &app.viewports[&placed.pane.id];
        let mut rows = viewport.in_sight();
        let is_full = viewport.rows_by_line.len() == viewport.height;
        let is_current =
            |row| placed.pane.id == PaneId::Source && app.essential_source_rows().contains(&row);
        if is_full && !rows.is_empty() && !is_current(rows.end - 1) {
            rows.end -= 1;
        }
        if placed.pane.id == PaneId::Source && app.marked.is_none() {
            assert!(rows.clone().any(is_current), "{}", text_of(buffer));
        }
        for row in draw::rows(app, placed.pane, rows).rows {
            let whole = without_spaces(&row.unstyled());
            assert!(
                shown.contains(&whole),
                "{whole} is cut in\n{}",
                text_of(buffer)
            );
        }
    }
}

fn assert_has_only_known_symbols(buffer: &Buffer) {
    let screen = text_of(buffer);
    let unknown = screen
        .chars()
        .find(|&character| !character.is_ascii() && !SYMBOLS.contains(character));
    assert_eq!(unknown, None, "{screen}");
}

#[test]
fn screens() {
    let screens = [
        ("merge", "tail_casts.gcl", "vm", "m"),
        ("why", "higher_order.grad", "vm", "cw"),
        ("grift", "sort.grift", "vm", ":goto 1900\n"),
        ("ecd", "odd_even.grad", "ecd", "mR"),
        ("krivine", "partial.grad", "krivine", ":goto 19\n"),
        ("terms", "odd_even.grad", "terms", "m"),
        ("versus", "odd_even.grad", "vm", "Vno-merge\nmmm"),
        ("meaning", "overload.grad", "vm", "\n"),
    ];
    for (title, example, machine, keys) in screens {
        for size in SIZES {
            let mut harness = Harness::example(example, machine, size);
            harness.type_keys(keys);
            let buffer = harness.draw();
            assert_nothing_is_cut(&harness, &buffer);

            let name = format!("{title}-{}x{}", size.width, size.height);
            insta::assert_snapshot!(name, text_of(&buffer));
        }
    }
}

#[test]
fn every_note_of_every_tour_is_whole_and_in_the_font() {
    for tour in Tour::all() {
        for size in SIZES {
            let mut harness = Harness::example("odd_even.grad", "vm", size);
            harness.type_keys(&format!(":tour {}\n", tour.name));
            for (_, note) in tour.chapters.iter().flat_map(|chapter| &chapter.notes) {
                let buffer = harness.draw();
                assert_nothing_is_cut(&harness, &buffer);
                assert_has_only_known_symbols(&buffer);
                let words: String = text_of(&buffer).split_whitespace().collect();
                assert!(
                    words.contains(&note.split_whitespace().collect::<String>()),
                    "{}",
                    text_of(&buffer)
                );
                harness.type_keys("]");
            }
        }
    }
}

#[test]
fn the_rules_and_the_help_are_in_the_font_and_have_ascii_spellings() {
    let runs = [
        ("forty_two.grad", "vm"),
        ("through_dynamic.grad", "ecd"),
        ("partial.grad", "krivine"),
        ("partial.grad", "zinc"),
        ("polyadhoc.grad", "terms"),
    ];
    for (example, machine) in runs {
        let mut harness = Harness::example(example, machine, Size::new(160, 200));
        for key in format!("R{}?", "s".repeat(45)).chars() {
            harness.type_keys(&key.to_string());
            assert_has_only_known_symbols(&harness.draw());
        }
    }

    let mut harness = Harness::example("odd_even.grad", "vm", SIZES[2]);
    harness.app.appearance.is_ascii = true;
    harness.type_keys(&format!("a{SYMBOLS}\n"));
    let screen = text_of(&harness.draw());
    assert!(screen.is_ascii(), "{screen}");
}

fn areas(harness: &mut Harness) -> Vec<(PaneId, Rect)> {
    harness.draw();
    let panes = harness.app.layout.panes.iter();
    panes.map(|placed| (placed.pane.id, placed.area)).collect()
}

#[test]
fn the_five_panes_of_the_vm_are_there_and_stand_still_through_a_run() {
    for example in ["odd_even.grad", "tail_casts.gcl", "accumulate.grad"] {
        for size in SIZES {
            let mut harness = Harness::example(example, "vm", size);
            let first = areas(&mut harness);
            let machine_panes = (0..3).map(|index| PaneId::Machine(Side::First, index));
            for id in machine_panes.chain([PaneId::Source, PaneId::Code]) {
                assert!(
                    first.iter().any(|&(shown, _)| shown == id),
                    "{id:?} at {size}"
                );
            }
            for step in 0..100 {
                harness.type_keys("s");
                assert_eq!(
                    areas(&mut harness),
                    first,
                    "{example} at {size}, step {step}"
                );
            }
        }
    }
}

#[test]
fn a_pane_that_stays_empty_shrinks_to_its_title() {
    let mut harness = Harness::new("p.grad", "1 + 2 * 3", "vm", SIZES[0]);
    let dump = PaneId::Machine(Side::First, 2);
    let (_, area) = areas(&mut harness)
        .into_iter()
        .find(|&(id, _)| id == dump)
        .unwrap();
    assert!(area.height == 1 || area.width <= 8, "{area}");
}

#[test]
fn panes_are_resized_by_keys_and_by_dragging_and_hidden() {
    let mut harness = Harness::example("odd_even.grad", "vm", SIZES[1]);
    let source = |harness: &mut Harness| {
        let mut shown = areas(harness).into_iter();
        shown
            .find(|&(id, _)| id == PaneId::Source)
            .map(|(_, area)| area)
    };
    let before = source(&mut harness).unwrap();
    harness.type_keys("((");
    let narrower = source(&mut harness).unwrap();
    harness.type_keys("}");
    let resized = source(&mut harness).unwrap();
    assert_eq!(
        (resized.width, resized.height),
        (before.width - 8, narrower.height + 1)
    );

    let left = MouseButton::Left;
    for (kind, column) in [
        (MouseEventKind::Down(left), resized.right()),
        (MouseEventKind::Drag(left), 30),
    ] {
        harness.send(&Event::Mouse(MouseEvent {
            kind,
            column,
            row: 3,
            modifiers: KeyModifiers::NONE,
        }));
    }
    assert_eq!(source(&mut harness).unwrap().width, 30);

    harness.type_keys(":hide source\n");
    assert_eq!(source(&mut harness), None);
    harness.type_keys("X");
    assert_eq!(source(&mut harness), Some(before));
}

#[test]
fn enter_on_a_row_of_compare_opens_that_system_beside_this_one() {
    let mut harness = Harness::example("through_dynamic.grad", "vm", SIZES[0]);
    harness.type_keys(":compare\njjjjjj\nd");
    let screen = text_of(&harness.draw());
    assert!(
        screen.contains("▷ eager-d, merged") && screen.contains("the runs diverge"),
        "{screen}"
    );
}

#[test]
fn a_change_of_machine_goes_to_the_same_place() {
    let mut harness = Harness::example("odd_even.grad", "vm", SIZES[1]);
    harness.type_keys(":until odd if n = 1\n:machine ecd\n:print n + 100\n");
    assert!(text_of(&harness.draw()).contains(" 101"));
}
