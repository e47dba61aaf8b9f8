//! The VM's rules, each with its name, the ASCII name that traces store, and the sentence that
//! explains it. Those up to `END` are the paper's. `step.rs` carries them out.

crate::machines::rules! {
    PUSH "SP" "push" "a push. A constant, a variable, a new closure or a cast goes on the stack.";
    BETA_STAR "β⋆" "beta-star" "a call. The caller waits on the dump.";
    BETA_BOX "β□" "beta-box" "a call of a cast function. Its cast splits in two: for the argument, and for the result.";
    TAIL_STAR "tβ⋆" "tbeta-star" "a tail call. The callee takes the caller's place, and the dump does not grow.";
    TAIL_BOX "tβ□" "tbeta-box" "a tail call of a cast function. Its cast splits, and the result's half makes this a tca.";
    CAST_TAIL_STAR "cβ⋆" "cbeta-star" "a cast tail call. Its cast goes to the dump, to wait for the result.";
    CAST_TAIL_BOX "cβ□" "cbeta-box" "a cast tail call of a cast function. The result's half of its cast joins the tail cast.";
    RETURN_STAR "R⋆" "R-star" "a return to the caller on top of the dump.";
    RETURN_BOX "R□" "R-box" "a return, but a cast waits on top of the dump. It moves to the stack, to be applied first.";
    CAST "c" "c" "a cast is applied to the value above it, and succeeds.";
    CAST_FAIL "c⊥" "c-fail" "a cast fails.";
    LET "LET" "let" "the value on top of the stack gets a name.";
    END "END" "end" "a name goes out of scope.";
    REC "REC" "rec" "recursive functions are made, each seeing the others.";
    PAIR "PAIR" "pair" "the values on top of the stack become one.";
    PROJECT "PROJ" "proj" "a part is taken out of a pair or tuple.";
    PRIM "δ" "delta" "a primitive takes its operands from the stack and leaves its result.";
    BRANCH "IF" "if" "the value on top of the stack chooses a branch.";
    JUMP "JUMP" "jump" "a jump past the other branch.";
    POP "POP" "pop" "an unused result is dropped.";
    LOOP "LOOP" "loop" "a loop compares its index with its limit.";
    NEXT "NEXT" "next" "a loop takes its next accumulator and counts on.";
    ERROR "ERR" "error" "no rule applies: the run stops.";
}
