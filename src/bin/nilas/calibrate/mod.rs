//! `nilas calibrate`.

/// Fit a mode model to a QG run or to your own series
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> anyhow::Result<()> {
    anyhow::bail!("calibration is not built yet")
}
