//! The primitive operations of all three languages, with their types.

use crate::types::Base;

macro_rules! prims {
    (typed { $($typed:ident $typed_name:literal ($($operand:ident),*) -> $result:ident,)* }
     special { $($(#[$doc:meta])* $special:ident $special_name:literal $arity:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Prim {
            $($typed,)*
            $($(#[$doc])* $special,)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$(Prim::$typed,)* $(Prim::$special,)*];

            /// The opcode. Traces store it, so it never changes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Prim::$typed => $typed_name,)*
                    $(Prim::$special => $special_name,)*
                }
            }

            /// The operands and the result, where they are base types.
            pub fn signature(self) -> Option<(&'static [Base], Base)> {
                match self {
                    $(Prim::$typed => Some((&[$(Base::$operand),*], Base::$result)),)*
                    _ => None,
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Prim::$special => $arity,)*
                    _ => self.signature().map_or(0, |(operands, _)| operands.len()),
                }
            }
        }
    };
}

prims! {
    typed {
        Add "add" (Int, Int) -> Int,
        Sub "sub" (Int, Int) -> Int,
        Mul "mul" (Int, Int) -> Int,
        Div "div" (Int, Int) -> Int,
        Mod "mod" (Int, Int) -> Int,
        ShiftLeft "shl" (Int, Int) -> Int,
        ShiftRight "shr" (Int, Int) -> Int,
        BitAnd "and" (Int, Int) -> Int,
        BitOr "or" (Int, Int) -> Int,
        BitXor "xor" (Int, Int) -> Int,
        Succ "succ" (Int) -> Int,
        Pred "pred" (Int) -> Int,
        Less "lt" (Int, Int) -> Bool,
        LessOrEqual "le" (Int, Int) -> Bool,
        Greater "gt" (Int, Int) -> Bool,
        GreaterOrEqual "ge" (Int, Int) -> Bool,
        IntEqual "ieq" (Int, Int) -> Bool,
        Not "not" (Bool) -> Bool,
        Concat "concat" (String, String) -> String,
        FloatAdd "fadd" (Float, Float) -> Float,
        FloatSub "fsub" (Float, Float) -> Float,
        FloatMul "fmul" (Float, Float) -> Float,
        FloatDiv "fdiv" (Float, Float) -> Float,
        FloatMod "fmod" (Float, Float) -> Float,
        FloatPow "fpow" (Float, Float) -> Float,
        FloatMin "fmin" (Float, Float) -> Float,
        FloatMax "fmax" (Float, Float) -> Float,
        FloatQuotient "fquot" (Float, Float) -> Int,
        FloatLess "flt" (Float, Float) -> Bool,
        FloatLessOrEqual "fle" (Float, Float) -> Bool,
        FloatGreater "fgt" (Float, Float) -> Bool,
        FloatGreaterOrEqual "fge" (Float, Float) -> Bool,
        FloatEqual "feq" (Float, Float) -> Bool,
        FloatAbs "fabs" (Float) -> Float,
        FloatNegate "fneg" (Float) -> Float,
        Sqrt "sqrt" (Float) -> Float,
        Exp "exp" (Float) -> Float,
        Log "log" (Float) -> Float,
        Sin "sin" (Float) -> Float,
        Cos "cos" (Float) -> Float,
        Tan "tan" (Float) -> Float,
        Asin "asin" (Float) -> Float,
        Acos "acos" (Float) -> Float,
        Atan "atan" (Float) -> Float,
        Floor "floor" (Float) -> Float,
        Ceiling "ceil" (Float) -> Float,
        Truncate "trunc" (Float) -> Float,
        Round "round" (Float) -> Float,
        FloatToInt "ftoi" (Float) -> Int,
        IntToFloat "itof" (Int) -> Float,
        CharToInt "ctoi" (Char) -> Int,
        IntToChar "itoc" (Int) -> Char,
        ReadInt "readint" () -> Int,
        ReadFloat "readfloat" () -> Float,
        ReadBool "readbool" () -> Bool,
        ReadChar "readchar" () -> Char,
        PrintInt "printint" (Int) -> Unit,
        PrintFloat "printfloat" (Float, Int) -> Unit,
        PrintBool "printbool" (Bool) -> Unit,
        PrintChar "printchar" (Char) -> Unit,
        DisplayChar "putchar" (Char) -> Unit,
        TimerStart "tstart" () -> Unit,
        TimerStop "tstop" () -> Unit,
        TimerReport "treport" () -> Unit,
    }
    special {
        Equal "eq" 2,
        NotEqual "ne" 2,
        /// `.gcl`'s `=`: 0 when equal, else 1.
        Differ "diff" 2,
        Print "print" 1,
        NewRef "ref" 1,
        Deref "deref" 1,
        Assign "assign" 2,
        NewVector "vec" 2,
        VectorGet "vget" 2,
        VectorSet "vset" 3,
        VectorLength "vlen" 1,
        /// A `letrec` variable that has no value yet.
        NewCell "cell" 0,
        ForceCell "force" 1,
        FillCell "fill" 2,
        /// A branch that the checker found no value can take.
        Unreachable "unreachable" 0,
    }
}

impl Prim {
    /// How messages name it: as programs do, where the languages agree.
    pub fn symbol(self) -> &'static str {
        match self {
            Prim::Add => "+",
            Prim::Sub => "-",
            Prim::Mul => "*",
            Prim::Less => "<",
            Prim::LessOrEqual => "<=",
            Prim::Greater => ">",
            Prim::GreaterOrEqual => ">=",
            Prim::Equal | Prim::Differ | Prim::IntEqual => "=",
            Prim::NotEqual => "<>",
            Prim::Concat => "^",
            Prim::NewVector => "vector",
            Prim::VectorLength => "vector-length",
            Prim::IntToChar => "int->char",
            Prim::PrintFloat => "print-float",
            _ => self.name(),
        }
    }

    /// Whether it reads, prints or uses the clock.
    pub fn meets_world(self) -> bool {
        use Prim::*;
        let reads = matches!(self, ReadInt | ReadFloat | ReadBool | ReadChar);
        let prints = matches!(
            self,
            Print | PrintInt | PrintFloat | PrintBool | PrintChar | DisplayChar
        );
        reads || prints || matches!(self, TimerStart | TimerStop | TimerReport)
    }

    pub fn named(name: &str) -> Option<Prim> {
        Prim::ALL.iter().copied().find(|prim| prim.name() == name)
    }
}
