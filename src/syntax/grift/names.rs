//! Grift's names for the primitive operations, and for the parts of Grift that are not supported.

use crate::source::{Diagnostic, Span};
use crate::syntax::Prim;

/// The primitive of that name. The `g` in `gbox` and `gvector` stands for guarded, which is the
/// only kind of reference here.
pub fn prim(name: &str) -> Option<Prim> {
    Some(match name {
        "+" => Prim::Add,
        "-" => Prim::Sub,
        "*" => Prim::Mul,
        "%/" | "quotient" => Prim::Div,
        "%%" => Prim::Mod,
        "%<<" => Prim::ShiftLeft,
        "%>>" => Prim::ShiftRight,
        "binary-and" => Prim::BitAnd,
        "binary-or" => Prim::BitOr,
        "binary-xor" => Prim::BitXor,
        "<" => Prim::Less,
        "<=" => Prim::LessOrEqual,
        "=" => Prim::IntEqual,
        ">" => Prim::Greater,
        ">=" => Prim::GreaterOrEqual,
        "not" => Prim::Not,
        "fl+" => Prim::FloatAdd,
        "fl-" => Prim::FloatSub,
        "fl*" => Prim::FloatMul,
        "fl/" => Prim::FloatDiv,
        "flmodulo" => Prim::FloatMod,
        "flexpt" => Prim::FloatPow,
        "flmin" => Prim::FloatMin,
        "flmax" => Prim::FloatMax,
        "flquotient" => Prim::FloatQuotient,
        "fl<" => Prim::FloatLess,
        "fl<=" => Prim::FloatLessOrEqual,
        "fl=" => Prim::FloatEqual,
        "fl>" => Prim::FloatGreater,
        "fl>=" => Prim::FloatGreaterOrEqual,
        "flabs" => Prim::FloatAbs,
        "flnegate" => Prim::FloatNegate,
        "flsqrt" => Prim::Sqrt,
        "flexp" => Prim::Exp,
        "fllog" => Prim::Log,
        "flsin" => Prim::Sin,
        "flcos" => Prim::Cos,
        "fltan" => Prim::Tan,
        "flasin" => Prim::Asin,
        "flacos" => Prim::Acos,
        "flatan" => Prim::Atan,
        "flfloor" => Prim::Floor,
        "flceiling" => Prim::Ceiling,
        "fltruncate" => Prim::Truncate,
        "flround" => Prim::Round,
        "float->int" => Prim::FloatToInt,
        "int->float" => Prim::IntToFloat,
        "char->int" => Prim::CharToInt,
        "int->char" => Prim::IntToChar,
        "read-int" => Prim::ReadInt,
        "read-float" => Prim::ReadFloat,
        "read-bool" => Prim::ReadBool,
        "read-char" => Prim::ReadChar,
        "print-int" => Prim::PrintInt,
        "print-float" => Prim::PrintFloat,
        "print-bool" => Prim::PrintBool,
        "print-char" => Prim::PrintChar,
        "display-char" => Prim::DisplayChar,
        "timer-start" => Prim::TimerStart,
        "timer-stop" => Prim::TimerStop,
        "timer-report" => Prim::TimerReport,
        "box" | "gbox" => Prim::NewRef,
        "unbox" | "gunbox" => Prim::Deref,
        "box-set!" | "gbox-set!" => Prim::Assign,
        "vector" | "gvector" => Prim::NewVector,
        "vector-ref" | "gvector-ref" => Prim::VectorGet,
        "vector-set!" | "gvector-set!" => Prim::VectorSet,
        "vector-length" | "gvector-length" => Prim::VectorLength,
        _ => return None,
    })
}

/// Fails if `name` is a form or a type of Grift's that castscope does not implement.
pub fn require_supported(name: &str, span: Span) -> Result<(), Diagnostic> {
    match name {
        "MRef" | "MVect" | "mbox" | "munbox" | "mbox-set!" | "mvector" | "mvector-ref"
        | "mvector-set!" | "mvector-length" => {
            let message = format!("monotonic references (`{name}`) are not supported");
            Err(Diagnostic::unsupported(message, span)
                .note("guarded ones are: `Ref`, `Vect`, `box` and `vector`"))
        }
        "module" => {
            let message = "`module` forms are not supported";
            Err(Diagnostic::unsupported(message, span))
        }
        _ => Ok(()),
    }
}
