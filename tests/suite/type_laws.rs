//! The laws of set-theoretic subtyping, asked of `castscope type`.

use fastrand::Rng;

use crate::support::{Desk, assert_has};

fn some_type(rng: &mut Rng, depth: u32) -> String {
    let leaves = [
        "Int", "Bool", "Any", "Empty", "Unit", "`a", "`b", "0..9", "5..", "3", "true", "?",
    ];
    let choice = rng.usize(..if depth == 0 { 1 } else { 8 });
    let mut part = || some_type(rng, depth - 1);
    match choice {
        1..=5 => format!(
            "({} {} {})",
            part(),
            ["|", "&", "\\", "*", "->"][choice - 1],
            part()
        ),
        6 => format!("({} | {})", part(), part()),
        _ => leaves[rng.usize(..leaves.len())].to_owned(),
    }
}

fn answer(desk: &Desk, query: &str) -> String {
    let finished = desk.run(&["type", query]);
    assert_eq!(finished.err, "", "{query}");
    finished.out.lines().next().unwrap().to_owned()
}

#[test]
fn subtyping_is_that_of_sets() {
    let (desk, mut rng) = (Desk::new(), Rng::with_seed(1));
    let holds = |small: &str, large: &str| answer(&desk, &format!("{small} <= {large}")) == "true";
    let mut refuted = 0;
    for _ in 0..60 {
        let [a, b, c] = [0; 3].map(|_| some_type(&mut rng, 3));
        let laws = [
            (format!("{a} & {b}"), a.clone()),
            (a.clone(), format!("{b} | {a}")),
            (
                format!("{a} & ({b} | {c})"),
                format!("({a} & {b}) | ({a} & {c})"),
            ),
            (
                format!("({a} | {b}) * {c}"),
                format!("({a} * {c}) | ({b} * {c})"),
            ),
            (
                format!("({a} -> {c}) & ({b} -> {c})"),
                format!("(({a} | {b}) -> {c})"),
            ),
            (
                format!("(({a} | {b}) -> {c})"),
                format!("({a} -> ({c} | {b}))"),
            ),
        ];
        laws.iter()
            .for_each(|(small, large)| assert!(holds(small, large), "{small} <= {large}"));
        let [a, b, c] = [a, b, c].map(|ty| ty.replace('?', "Int"));
        assert_eq!(
            holds(&a, &b),
            holds(&format!("{a} \\ {b}"), "Empty"),
            "{a} <= {b}"
        );
        assert_eq!(
            holds(&a, &b),
            holds(&format!("Any \\ {b}"), &format!("Any \\ {a}")),
            "{a} <= {b}"
        );
        assert!(
            !(holds(&a, &b) && holds(&b, &c)) || holds(&a, &c),
            "{a} <= {b} <= {c}"
        );
        refuted += u32::from(!holds(&a, &b));
    }
    assert!((10..55).contains(&refuted), "{refuted}");
}

#[test]
fn a_printed_type_parses_back_to_itself() {
    let (desk, mut rng) = (Desk::new(), Rng::with_seed(2));
    for _ in 0..150 {
        let ty = some_type(&mut rng, 4);
        let printed = answer(&desk, &ty);
        for query in [
            format!("({printed}) <= {ty}"),
            format!("{ty} <= ({printed})"),
        ] {
            assert_eq!(answer(&desk, &query), "true", "{query}");
        }
    }
}

#[test]
fn a_refusal_comes_with_a_witness() {
    assert_has(&Desk::new().run(&["type", "0..9 <= 0..3 | 5..9"]).out, "4");
}
