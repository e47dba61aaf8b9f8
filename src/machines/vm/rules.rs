//! The VM's rules, each with its name, the ASCII name that traces store, its account and its
//! summary. Those up to `END` are the paper's. `step.rs` carries them out.

crate::machines::rules! {
    PUSH "SP" "push" push "a push. A constant, a variable, a new closure or a cast goes on the stack.";
    BETA_STAR "β⋆" "beta-star" beta_star "a call. The caller waits on the dump.";
    BETA_BOX "β□" "beta-box" beta_box "a call of a cast function. Its cast splits in two: for the argument, and for the result.";
    TAIL_STAR "tβ⋆" "tbeta-star" tail_star "a tail call. The callee takes the caller's place, and the dump does not grow.";
    TAIL_BOX "tβ□" "tbeta-box" tail_box "a tail call of a cast function. Its cast splits, and the result's half makes this a tca.";
    CAST_TAIL_STAR "cβ⋆" "cbeta-star" cast_tail_star "a cast tail call. Its cast goes to the dump, to wait for the result.";
    CAST_TAIL_BOX "cβ□" "cbeta-box" cast_tail_box "a cast tail call of a cast function. The result's half of its cast joins the tail cast.";
    RETURN_STAR "R⋆" "R-star" return_star "a return to the caller on top of the dump.";
    RETURN_BOX "R□" "R-box" return_box "a return, but a cast waits on top of the dump. It moves to the stack, to be applied first.";
    CAST "c" "c" cast "a cast is applied to the value above it, and succeeds.";
    CAST_FAIL "c⊥" "c-fail" cast_fail "a cast fails.";
    LET "LET" "let" bind "the value on top of the stack gets a name.";
    END "END" "end" end "a name goes out of scope.";
    REC "REC" "rec" rec "recursive functions are made, each seeing the others.";
    PAIR "PAIR" "pair" tuple "the values on top of the stack become one.";
    PROJECT "PROJ" "proj" project "a part is taken out of a pair or tuple.";
    PRIM "δ" "delta" primitive "a primitive takes its operands from the stack and leaves its result.";
    BRANCH "IF" "if" branch "the value on top of the stack chooses a branch.";
    JUMP "JUMP" "jump" jump "a jump past the other branch.";
    POP "POP" "pop" pop "an unused result is dropped.";
    LOOP "LOOP" "loop" test_loop "a loop compares its index with its limit.";
    NEXT "NEXT" "next" next "a loop takes its next accumulator and counts on.";
    REFINE "REFINE" "refine" refine "a cast makes the heap type of a monotonic cell more precise, and casts its contents.";
    ERROR "ERR" "error" error "no rule applies: the run stops.";
}
