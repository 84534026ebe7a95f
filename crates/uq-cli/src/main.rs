//! The `uqdyn` command.

fn main() -> std::process::ExitCode {
    uq_cli::main(std::env::args_os()).into()
}
