//! The `whilescope` command.

fn main() -> std::process::ExitCode {
    whilescope::run(whilescope::Catalog::default())
}
