//! The `localoss` binary.

fn main() -> std::process::ExitCode {
    localoss::run_command_line()
}
