//! The files that the command writes, and its progress bar.

mod destination;
mod progress;

pub use destination::{Destination, write_file};
pub use progress::progress;

const OCEAN_FILE: &str = "ocean.nc";
const TRACKS_FILE: &str = "tracks.csv";
const SUMMARY_FILE: &str = "summary.json";
const REPORT_FILE: &str = "report.html";
const RESULT_FILES: [&str; 4] = [OCEAN_FILE, TRACKS_FILE, SUMMARY_FILE, REPORT_FILE];
