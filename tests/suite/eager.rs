//! The eager systems against a direct reference, after part 5 of Siek's "Interpretations of the
//! Gradually-Typed Lambda Calculus": casts are applied to a function one by one.

use std::fmt::Write;

use castscope::Outcome;
use proptest::prelude::*;

use crate::generate::property::check_property;
use crate::generate::types::Type;
use crate::support::run;

/// The line of a cast.
type Label = usize;
/// A sequence, which is `ι` if it is empty.
type Coercion = Vec<Piece>;

#[derive(Clone, Debug)]
enum Piece {
    Inject(Type),
    Project(Type, Label),
    Arrow(Coercion, Coercion),
    Fail(Label),
}

#[derive(Clone, Copy)]
struct Reference {
    /// UD, in which only `? -> ?` among function types is injected.
    injects_ground_types: bool,
}

/// `argument → result`, which fails if either does.
fn arrow(argument: Coercion, result: Coercion) -> Coercion {
    match (&argument[..], &result[..]) {
        (&[Piece::Fail(label)], _) | (_, &[Piece::Fail(label)]) => vec![Piece::Fail(label)],
        ([], []) => Vec::new(),
        _ => vec![Piece::Arrow(argument, result)],
    }
}

impl Reference {
    fn injectable(self, ty: &Type) -> Type {
        match ty {
            Type::Function(..) if self.injects_ground_types => Type::function(Type::Dyn, Type::Dyn),
            _ => ty.clone(),
        }
    }

    fn compile(self, source: &Type, target: &Type, label: Label) -> Coercion {
        match (source, target) {
            _ if source == target => Vec::new(),
            (_, Type::Dyn) => {
                let injected = self.injectable(source);
                let before = self.compile(source, &injected, label);
                self.compose(before, vec![Piece::Inject(injected)])
            }
            (Type::Dyn, _) => {
                let projected = self.injectable(target);
                let after = self.compile(&projected, target, label);
                self.compose(vec![Piece::Project(projected, label)], after)
            }
            (Type::Function(parameter, result), Type::Function(new_parameter, new_result)) => {
                arrow(
                    self.compile(new_parameter, parameter, label),
                    self.compile(result, new_result, label),
                )
            }
            _ => vec![Piece::Fail(label)],
        }
    }

    /// `first ▷ second`.
    fn compose(self, mut first: Coercion, second: Coercion) -> Coercion {
        for next in second {
            let reduced = match (first.last().cloned(), next.clone()) {
                (Some(Piece::Fail(label)), _) | (Some(Piece::Inject(_)), Piece::Fail(label)) => {
                    vec![Piece::Fail(label)]
                }
                (Some(Piece::Inject(source)), Piece::Project(target, label)) => {
                    self.compile(&source, &target, label)
                }
                (
                    Some(Piece::Arrow(argument, result)),
                    Piece::Arrow(outer_argument, outer_result),
                ) => arrow(
                    self.compose(outer_argument, argument),
                    self.compose(result, outer_result),
                ),
                _ => {
                    first.push(next);
                    continue;
                }
            };
            first.pop();
            first = self.compose(first, reduced);
        }
        first
    }

    /// The label that is blamed when a function is cast from each type to the next.
    fn blamed(self, types: &[Type]) -> Option<Label> {
        let mut carried = Vec::new();
        for (label, [source, target]) in (2..).zip(types.array_windows()) {
            carried = self.compose(carried, self.compile(source, target, label));
            if let Some(&Piece::Fail(label)) = carried.last() {
                return Some(label);
            }
        }
        None
    }
}

/// A function's own type, and then the types that it is cast to, each consistent with the last.
fn type_sequences() -> impl Strategy<Value = Vec<Type>> {
    let base = || prop_oneof![5 => Just(Type::Dyn), 5 => Just(Type::Int), 1 => Just(Type::Bool)];
    let function = |(parameter, result)| Type::function(parameter, result);
    let part = move || prop_oneof![6 => base(), 1 => (base(), base()).prop_map(function)];
    prop::collection::vec((part(), part()).prop_map(function), 3..6).prop_map(|functions| {
        let mut types: Vec<Type> = Vec::new();
        for ty in functions {
            if types
                .last()
                .is_some_and(|last| !last.is_consistent_with(&ty))
            {
                types.push(Type::Dyn);
            }
            types.push(ty);
        }
        types
    })
}

/// A program whose cast to `types[n]` is on line `n + 1`. The casts before `split` are on the function
/// where it is made, and `between` leads to what the others are around.
fn program(types: &[Type], split: usize, [between, end]: [&str; 2]) -> String {
    let Type::Function(parameter, result) = &types[0] else {
        unreachable!("the first type is a function's");
    };
    let mut source = format!("let rec f (x : {parameter}) : {result} = f x in let made = f");
    for (index, ty) in types.iter().enumerate().skip(1) {
        if index == split {
            source += between;
        }
        write!(source, "\nas {ty}").unwrap();
    }
    source + end
}

#[test]
fn adjacent_casts_fail_as_if_they_were_applied_one_by_one() {
    let on_value = [" in let cast = made", " in 0"];
    let on_tail_call = [
        " in let get (u : Unit) = made in let go (u : Unit) = get ()",
        " in go (); 0",
    ];
    let mut failures = 0;

    let inputs = (type_sequences(), 1..3_usize);
    let cases = check_property(250, &inputs, |(types, split)| {
        for (system, injects_ground_types) in [("eager-d", false), ("eager-ud", true)] {
            let expected = Reference {
                injects_ground_types,
            }
            .blamed(&types);
            failures += u32::from(expected.is_some());
            for source in [on_value, on_tail_call].map(|form| program(&types, split, form)) {
                for setting in [
                    "vm",
                    "ecd",
                    "terms",
                    "vm unmerged",
                    "ecd unmerged",
                    "terms unmerged",
                ] {
                    let blamed = match run(&source, &format!("{system} {setting}")).outcome {
                        Outcome::Blame { blame, .. } => blame.map(|blame| blame.position.line),
                        _ => None,
                    };
                    prop_assert_eq!(
                        blamed,
                        expected,
                        "under `{} {}`:\n{}",
                        system,
                        setting,
                        source
                    );
                }
            }
        }
        Ok(())
    });
    assert!(
        failures > cases / 4 && failures < 2 * cases - cases / 4,
        "{failures}"
    );
}
