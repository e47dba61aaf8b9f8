//! The primitive operations of all three languages, with their types.

use crate::types::Base;

/// Declares [`Prim`] from a table. A `typed` row gives a variant, its name and its signature over
/// base types. A `special` row gives a variant, its name and its number of operands; such an
/// operation is polymorphic or internal, and the checkers have a rule for it if they need one.
macro_rules! prims {
    (
        typed {
            $($typed:ident $typed_name:literal ($($operand:ident),*) -> $result:ident,)*
        }
        special {
            $($(#[$doc:meta])* $special:ident $special_name:literal $arity:literal,)*
        }
    ) => {
        /// An operation that is built into the machines.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Prim {
            $($typed,)*
            $($(#[$doc])* $special,)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$(Prim::$typed,)* $(Prim::$special,)*];

            /// Its name as an instruction. Traces store it, so it never changes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Prim::$typed => $typed_name,)*
                    $(Prim::$special => $special_name,)*
                }
            }

            /// The types of its operands and of its result, where they are base types.
            pub fn signature(self) -> Option<(&'static [Base], Base)> {
                match self {
                    $(Prim::$typed => Some((&[$(Base::$operand),*], Base::$result)),)*
                    _ => None,
                }
            }

            /// How many operands it takes.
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
        EuclideanDiv "ediv" (Int, Int) -> Int,
        EuclideanMod "emod" (Int, Int) -> Int,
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
        StringLength "slen" (String) -> Int,
        StringCompare "scmp" (String, String) -> Int,
        StringDrop "sdrop" (String, Int) -> String,
        StringTake "stake" (String, Int) -> String,
        IntToString "itos" (Int) -> String,
        StringToInt "stoi" (String) -> Int,
        Fail "fail" (String) -> Unit,
        PrintString "printstring" (String) -> Unit,
        PrintLine "printline" (String) -> Unit,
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
        /// `.grad`'s `=`, on constants and pairs.
        Equal "eq" 2,
        NotEqual "ne" 2,
        /// `.gcl`'s `=`: 0 when equal, else 1.
        Differ "diff" 2,
        /// Prints a value of any type.
        Print "print" 1,
        /// Prints the value of a `.gcl` phrase, as the value of a file is printed.
        PrintPhrase "phrase" 1,
        NewRef "ref" 1,
        Deref "deref" 1,
        Assign "assign" 2,
        /// Takes a length, and the value of every element.
        NewVector "vec" 2,
        VectorGet "vget" 2,
        VectorSet "vset" 3,
        VectorLength "vlen" 1,
        NewMonotonicRef "mref" 1,
        MonotonicDeref "mderef" 1,
        MonotonicAssign "massign" 2,
        NewMonotonicVector "mvec" 2,
        MonotonicGet "mvget" 2,
        MonotonicSet "mvset" 3,
        MonotonicLength "mvlen" 1,
        /// `.gcl`'s `make`: a vector of so many zeros.
        NewArray "make" 1,
        ArrayGet "get" 2,
        /// `.gcl`'s `set`, which stores only constants.
        ArraySet "set" 3,
        /// Makes the empty cell of a `letrec` variable that is not a function.
        NewCell "cell" 0,
        /// Reads a cell, and fails if it is still empty.
        ForceCell "force" 1,
        /// Gives a cell its value.
        FillCell "fill" 2,
        /// Stands for a branch that the checker proved no value can take.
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
            Prim::StringLength => "String.length",
            Prim::StringDrop | Prim::StringTake => "String.sub",
            Prim::IntToString => "string_of_int",
            Prim::StringToInt => "int_of_string",
            Prim::Fail => "failwith",
            Prim::PrintString => "print_string",
            Prim::PrintLine => "print_endline",
            Prim::NewVector => "vector",
            Prim::VectorLength => "vector-length",
            Prim::NewMonotonicVector => "mvector",
            Prim::MonotonicLength => "mvector-length",
            Prim::IntToChar => "int->char",
            Prim::PrintFloat => "print-float",
            _ => self.name(),
        }
    }

    /// For `<` and its kin on integers, the same operation on floats.
    pub fn float_ordering(self) -> Option<Prim> {
        match self {
            Prim::Less => Some(Prim::FloatLess),
            Prim::LessOrEqual => Some(Prim::FloatLessOrEqual),
            Prim::Greater => Some(Prim::FloatGreater),
            Prim::GreaterOrEqual => Some(Prim::FloatGreaterOrEqual),
            _ => None,
        }
    }

    /// Whether it reads, prints or uses the clock.
    pub fn meets_world(self) -> bool {
        matches!(
            self,
            Prim::ReadInt
                | Prim::ReadFloat
                | Prim::ReadBool
                | Prim::ReadChar
                | Prim::Print
                | Prim::PrintPhrase
                | Prim::PrintString
                | Prim::PrintLine
                | Prim::PrintInt
                | Prim::PrintFloat
                | Prim::PrintBool
                | Prim::PrintChar
                | Prim::DisplayChar
                | Prim::TimerStart
                | Prim::TimerStop
                | Prim::TimerReport
        )
    }

    /// The operation on guarded references or vectors that moves values as this one does. Any that
    /// is on no monotonic cell and no array is its own twin.
    pub fn guarded_twin(self) -> Prim {
        match self {
            Prim::NewMonotonicRef => Prim::NewRef,
            Prim::MonotonicDeref => Prim::Deref,
            Prim::MonotonicAssign => Prim::Assign,
            Prim::NewMonotonicVector => Prim::NewVector,
            Prim::MonotonicGet | Prim::ArrayGet => Prim::VectorGet,
            Prim::MonotonicSet | Prim::ArraySet => Prim::VectorSet,
            Prim::MonotonicLength => Prim::VectorLength,
            _ => self,
        }
    }

    /// Whether it makes or uses a monotonic reference or vector.
    pub fn is_monotonic(self) -> bool {
        self.guarded_twin() != self && !matches!(self, Prim::ArrayGet | Prim::ArraySet)
    }

    /// The operation whose [`Prim::name`] this is.
    pub fn named(name: &str) -> Option<Prim> {
        Prim::ALL.iter().copied().find(|prim| prim.name() == name)
    }
}
