//! The `nilas` command.

mod calibrate;
mod geo;
mod input;
mod output;

use clap::Parser;
use std::process::ExitCode;

/// Recovers ocean currents from the drift and spin of sea-ice floes
#[derive(Parser)]
#[command(version)]
enum Command {
    Calibrate(calibrate::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Calibrate(args) => calibrate::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
