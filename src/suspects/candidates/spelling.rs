//! Writing types and constants for a kind of value, in each language.

use crate::debugger::Offender;
use crate::program::ValueKind;
use crate::syntax::Language;

/// The kinds that have constants, with the name of each one's type.
pub const BASE_KINDS: [(ValueKind, &str); 6] = [
    (ValueKind::Int, "Int"),
    (ValueKind::Bool, "Bool"),
    (ValueKind::Unit, "Unit"),
    (ValueKind::Float, "Float"),
    (ValueKind::Char, "Char"),
    (ValueKind::String, "String"),
];

pub fn dynamic_type(language: Language) -> &'static str {
    match language {
        Language::Grift => "Dyn",
        _ => "?",
    }
}

fn base_type(kind: ValueKind) -> Option<&'static str> {
    let (_, name) = BASE_KINDS.into_iter().find(|&(known, _)| known == kind)?;
    Some(name)
}

/// The type of the offender, with `?` for all that is deeper than the parts of a tuple. It can
/// stand anywhere in another type.
pub fn type_of(offender: &Offender, language: Language) -> Option<String> {
    let dynamic = dynamic_type(language);
    let part = |&kind: &ValueKind| base_type(kind).unwrap_or(dynamic);
    let parts: Vec<&str> = offender.parts.iter().map(part).collect();
    let is_grift = language == Language::Grift;
    Some(match offender.kind {
        ValueKind::Tuple if is_grift => format!("(Tuple {})", parts.join(" ")),
        ValueKind::Tuple => format!("({})", parts.join(" * ")),
        ValueKind::Function if is_grift => format!("({}-> Dyn)", "Dyn ".repeat(offender.arity?)),
        ValueKind::Function => "(? -> ?)".to_owned(),
        ValueKind::Ref => format!("(Ref {dynamic})"),
        ValueKind::Vector => format!("(Vect {dynamic})"),
        ValueKind::Atom => offender.text.clone(),
        kind => base_type(kind)?.to_owned(),
    })
}

/// The plainest constants of a kind, the likeliest to do no harm first.
pub fn constants_of(kind: ValueKind, language: Language) -> &'static [&'static str] {
    match (kind, language) {
        (ValueKind::Int, _) => &["1", "0", "2", "10"],
        (ValueKind::Bool, Language::Grift) => &["#f", "#t"],
        (ValueKind::Bool, Language::Gcl) => &["`false", "`true"],
        (ValueKind::Bool, _) => &["false", "true"],
        (ValueKind::Unit, _) => &["()"],
        (_, Language::Gcl) => &[],
        (ValueKind::Float, _) => &["1.0", "0.0"],
        (ValueKind::Char, Language::Grift) => &["#\\a"],
        (ValueKind::Char, _) => &["'a'"],
        (ValueKind::String, Language::Grad) => &["\"\""],
        _ => &[],
    }
}

/// The words of a type's text. A range gives its two bounds.
pub fn words_in(ty: &str) -> impl Iterator<Item = &str> {
    let is_separator = |character: char| !character.is_alphanumeric() && !"`-_".contains(character);
    ty.split(is_separator).filter(|word| !word.is_empty())
}

pub fn integers_in(ty: &str) -> Vec<&str> {
    words_in(ty)
        .filter(|word| word.parse::<i64>().is_ok())
        .collect()
}

/// `an Int`, `a function`.
pub fn one_of(kind: ValueKind) -> String {
    match kind {
        ValueKind::Int => "an Int".to_owned(),
        ValueKind::Atom => "an atom".to_owned(),
        ValueKind::Function => "a function".to_owned(),
        ValueKind::Tuple => "a tuple".to_owned(),
        ValueKind::Ref => "a reference".to_owned(),
        ValueKind::Vector => "a vector".to_owned(),
        _ => format!("a {}", base_type(kind).unwrap_or("value")),
    }
}
