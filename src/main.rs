//! The `lor` binary.

fn main() -> std::process::ExitCode {
    lor::command_line()
}
