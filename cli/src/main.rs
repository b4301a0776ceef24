//! The `pdcch` command.

fn main() -> std::process::ExitCode {
    pdcch_cli::main()
}
