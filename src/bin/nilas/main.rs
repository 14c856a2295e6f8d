//! The `nilas` command.

mod assimilate;
mod calibrate;
mod experiment;
mod geo;
mod input;
mod output;
mod run;
mod settings;
#[path = "../../twin/mod.rs"]
mod synthetic;
mod twin;
mod validate;

use clap::Parser;
use std::process::ExitCode;

/// Recovers ocean currents from the drift and spin of sea-ice floes
#[derive(Parser)]
#[command(version)]
enum Command {
    Twin(Box<twin::Args>),
    Assimilate(Box<assimilate::Args>),
    Validate(Box<validate::Args>),
    Calibrate(calibrate::Args),
    Experiment(Box<experiment::Args>),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Twin(args) => twin::run(&args),
        Command::Assimilate(args) => assimilate::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Calibrate(args) => calibrate::run(&args),
        Command::Experiment(args) => experiment::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
