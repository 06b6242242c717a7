//! The `claimfreq` command: it parses a command line, calls the `claimfreq` crate and prints.
//!
//! The manual is in the repository: start at `docs/commands/README.md`.

mod cli;
mod commands;
mod context;
mod failure;
mod files;
mod flags;
mod memory;
mod notice;
mod progress;

use std::panic::{self, Location};
use std::process::ExitCode;
use std::thread::available_parallelism;

use claimfreq::frontend::Spelling;
use clap::Parser;

use crate::cli::Cli;
use crate::commands::Command;
use crate::context::Context;
use crate::failure::Failure;

fn main() -> ExitCode {
    Spelling::CommandLine.choose();
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(cli: Cli) -> Result<(), Failure> {
    let has_huge_pages = match cli.command {
        Command::Regress(_) | Command::Validate(_) => true,
        Command::Predict(_) => (cli.threads.map(usize::from))
            .or_else(|| available_parallelism().ok().map(usize::from))
            .is_some_and(|threads| threads <= memory::FEW_THREADS),
        _ => false,
    };
    if !has_huge_pages {
        memory::use_small_pages();
    }
    // As one of the pool, this thread need not sleep and be woken for each pass over the rows.
    rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()
        .map_err(|error| Failure::usage(format!("cannot start threads: {error}")))?;
    hush_decoders();
    cli.command.run(&Context::new(cli.format, cli.raw))
}

/// The decoders of binary formats panic on some damaged files. The reader turns that into an
/// error, which is all that a user should see.
fn hush_decoders() {
    const DECODERS: [&str; 4] = ["parquet-", "bytes-", "calamine-", "quick-xml-"];
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", Location::file);
        if !DECODERS.iter().any(|decoder| file.contains(decoder)) {
            report(panic);
        }
    }));
}
