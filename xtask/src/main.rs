//! Development tasks, run as `cargo xtask TASK`.

#![allow(
    clippy::print_stdout,
    clippy::print_stderr,
    reason = "the tasks report to a terminal"
)]

mod accuracy;
mod bench_peers;
mod bench_scale;
mod calibrate;
mod compatibility;
mod reproduce_tables;
mod workspace;

use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    ReproduceTables(reproduce_tables::Args),
    Accuracy(accuracy::Args),
    Calibrate(calibrate::Args),
    Compatibility(compatibility::Args),
    BenchPeers(bench_peers::Args),
    BenchScale(bench_scale::Args),
    #[command(hide = true)]
    TimeFit(bench_peers::library::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Accuracy(args) => accuracy::run(&args),
        Task::Calibrate(args) => calibrate::run(&args),
        Task::Compatibility(args) => compatibility::run(&args),
        Task::BenchPeers(args) => bench_peers::run(&args),
        Task::ReproduceTables(args) => reproduce_tables::run(&args),
        Task::BenchScale(args) => bench_scale::run(&args),
        Task::TimeFit(args) => bench_peers::library::run(&args),
    }
}
