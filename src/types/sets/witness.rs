//! An example of a value in a type, to show why a subtyping question is `false`.

use num_bigint::BigInt;

use super::emptiness::Inhabitant;
use super::simplify::Kind;
use super::{DescrId, OPAQUE, SetTypes, Ty, opaque_bit};
use crate::support::{Symbol, deep, shortened};
use crate::types::Notation;

const LONGEST: usize = 400;

impl SetTypes {
    /// A value in `a` and not in `b`. A function is written as `<fun : T>`.
    pub fn counterexample(&mut self, a: Ty, b: Ty) -> Option<String> {
        let outside = self.minus(a, b);
        let part = self.inhabited_part(outside)?;
        let mut text = String::new();
        self.write_example(part, &mut text);
        Some(shortened(&text, LONGEST))
    }

    fn write_example(&mut self, descr: DescrId, text: &mut String) {
        match self.emptiness.inhabitant(descr).cloned() {
            _ if text.len() > LONGEST * 3 => {}
            Some(Inhabitant::Pair(first, second)) => deep(|| {
                text.push('(');
                self.write_example(first, text);
                text.push_str(", ");
                self.write_example(second, text);
                text.push(')');
            }),
            Some(Inhabitant::Function(clause)) => {
                let ty = self.clause_type(Kind::Arrows, &clause);
                text.push_str(&format!("<fun : {}>", self.brief(ty, Notation::Source)));
            }
            _ => text.push_str(&self.example_constant(descr)),
        }
    }

    fn example_constant(&self, descr: DescrId) -> String {
        let descr = self.descrs[descr];
        let (ints, atoms) = (&self.ints[descr.ints], &self.atoms[descr.atoms]);
        let ends = ints
            .ranges()
            .into_iter()
            .flat_map(|(low, high)| low.into_iter().chain(high));
        let nearest_zero = ends
            .chain([BigInt::ZERO])
            .filter(|n| ints.contains(n))
            .min_by_key(|n| n.magnitude().clone());
        let boolean = ["true", "false"]
            .into_iter()
            .find(|name| atoms.contains(Symbol::new(name)));
        let unlisted = (0..=atoms.listed().len())
            .map(|n| Symbol::new(&format!("a{n}")))
            .filter(|_| atoms.is_cofinite());
        let atom = || {
            atoms
                .listed_by_name()
                .into_iter()
                .chain(unlisted)
                .find(|&atom| atoms.contains(atom))
        };
        let opaque = OPAQUE
            .into_iter()
            .zip(["()", "0.5", "'a'", "\"text\""])
            .find(|&(base, _)| descr.opaque & opaque_bit(base) != 0);
        nearest_zero
            .map(|number| number.to_string())
            .or_else(|| boolean.map(str::to_owned))
            .or_else(|| atom().map(|atom| format!("`{atom}")))
            .or_else(|| opaque.map(|(_, example)| example.to_owned()))
            .unwrap_or_default()
    }
}
