//! oldhabits finds the old habits in a repository and says what to migrate first.
//!
//! `docs/architecture.md` maps the folders. Each may use only those that follow it in this order:
//! `cli`, `report`, `plan`, `scan`, `flaky`, `api`, `assistants`, `rules`, `link`, `syntax`,
//! `workspace`, `model`.

mod api;
mod assistants;
mod cli;
mod flaky;
mod link;
mod model;
mod plan;
mod report;
mod rules;
mod scan;
mod syntax;
mod workspace;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
