//! The `castscope` command.

fn main() -> std::process::ExitCode {
    castscope::main()
}
