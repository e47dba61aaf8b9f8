//! Grift's names for primitives, and for what is left out.

use crate::source::{Diagnostic, Span};
use crate::syntax::Prim;

pub fn prim(name: &str) -> Option<Prim> {
    use Prim::*;
    Some(match name {
        "+" => Add,
        "-" => Sub,
        "*" => Mul,
        "%/" | "quotient" => Div,
        "%%" => Mod,
        "%<<" => ShiftLeft,
        "%>>" => ShiftRight,
        "binary-and" => BitAnd,
        "binary-or" => BitOr,
        "binary-xor" => BitXor,
        "<" => Less,
        "<=" => LessOrEqual,
        "=" => IntEqual,
        ">" => Greater,
        ">=" => GreaterOrEqual,
        "not" => Not,
        "fl+" => FloatAdd,
        "fl-" => FloatSub,
        "fl*" => FloatMul,
        "fl/" => FloatDiv,
        "flmodulo" => FloatMod,
        "flexpt" => FloatPow,
        "flmin" => FloatMin,
        "flmax" => FloatMax,
        "flquotient" => FloatQuotient,
        "fl<" => FloatLess,
        "fl<=" => FloatLessOrEqual,
        "fl=" => FloatEqual,
        "fl>" => FloatGreater,
        "fl>=" => FloatGreaterOrEqual,
        "flabs" => FloatAbs,
        "flnegate" => FloatNegate,
        "flsqrt" => Sqrt,
        "flexp" => Exp,
        "fllog" => Log,
        "flsin" => Sin,
        "flcos" => Cos,
        "fltan" => Tan,
        "flasin" => Asin,
        "flacos" => Acos,
        "flatan" => Atan,
        "flfloor" => Floor,
        "flceiling" => Ceiling,
        "fltruncate" => Truncate,
        "flround" => Round,
        "float->int" => FloatToInt,
        "int->float" => IntToFloat,
        "char->int" => CharToInt,
        "int->char" => IntToChar,
        "read-int" => ReadInt,
        "read-float" => ReadFloat,
        "read-bool" => ReadBool,
        "read-char" => ReadChar,
        "print-int" => PrintInt,
        "print-float" => PrintFloat,
        "print-bool" => PrintBool,
        "print-char" => PrintChar,
        "display-char" => DisplayChar,
        "timer-start" => TimerStart,
        "timer-stop" => TimerStop,
        "timer-report" => TimerReport,
        "box" | "gbox" => NewRef,
        "unbox" | "gunbox" => Deref,
        "box-set!" | "gbox-set!" => Assign,
        "vector" | "gvector" => NewVector,
        "vector-ref" | "gvector-ref" => VectorGet,
        "vector-set!" | "gvector-set!" => VectorSet,
        "vector-length" | "gvector-length" => VectorLength,
        _ => return None,
    })
}

/// The refusal of a form or type that castscope does not implement.
pub fn deferred(name: &str, span: Span) -> Option<Diagnostic> {
    match name {
        "MRef" | "MVect" | "mbox" | "munbox" | "mbox-set!" | "mvector" | "mvector-ref"
        | "mvector-set!" | "mvector-length" => Some(
            Diagnostic::unsupported(
                format!("monotonic references (`{name}`) are not supported"),
                span,
            )
            .note("guarded ones are: `Ref`, `Vect`, `box` and `vector`"),
        ),
        "module" => Some(Diagnostic::unsupported(
            "`module` forms are not supported",
            span,
        )),
        _ => None,
    }
}
