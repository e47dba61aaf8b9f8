# Shell functions for the lists of commands in this folder. `tests/suite/errors.rs` runs them.

# grad TEXT [OPTION…] saves TEXT as a program of that language, and runs it. So do gcl and grift.
grad() { save_and_run p.grad "$@"; }
gcl() { save_and_run p.gcl "$@"; }
grift() { save_and_run p.grift "$@"; }

save_and_run() {
    file=$1
    printf '%s\n' "$2" > "$file"
    shift 2
    castscope run "$file" "$@"
}

# debug FILE COMMAND… runs debugger commands without a screen.
debug() {
    file=$1
    shift
    for command in "$@"; do
        shift
        set -- "$@" -x "$command"
    done
    castscope debug "$file" --batch "$@"
}

# replay_edited TRACE SED_SCRIPT verifies an edited copy of a trace.
replay_edited() {
    sed "$2" "$1" > edited.ron
    castscope replay edited.ron --verify
}

# theme TEXT saves TEXT as a theme, and opens the debugger with it.
theme() {
    printf '%s\n' "$1" > theme.ron
    castscope debug odd_even --theme theme.ron
}

# repeated COUNT TEXT prints TEXT so many times. In TEXT, @ stands for 1, 2 and so on, and ^ for the
# number before it.
repeated() {
    awk -v count="$1" -v text="$2" 'BEGIN {
        for (n = 1; n <= count; n++) {
            copy = text
            if (text ~ /[@^]/) {
                gsub(/@/, n, copy)
                gsub(/\^/, n - 1, copy)
            }
            printf "%s", copy
        }
    }'
}

# sparse FILE MIB makes a file of that size, which takes no room on the disk.
sparse() {
    dd if=/dev/null of="$1" bs=1048576 seek="$2" 2> /dev/null
}
