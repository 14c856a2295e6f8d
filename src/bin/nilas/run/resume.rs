//! The command's checkpoint file: the engine's checkpoint, with what the run needs around it.
//!
//! | Bytes | Contents |
//! |---|---|
//! | 8 | `NILASRUN` |
//! | 4 | the version, 1 |
//! | 8 | the length of the header |
//! | length | the [`Header`] as TOML |
//! | any | the engine's checkpoint |
//! | 4 | the CRC-32 of all that comes before |
//!
//! Numbers are little-endian.

use super::chart::Chart;
use crate::geo::Frame;
use crate::input::tracks::{Tracks, Turn};
use crate::settings::{OutOfRange, Schedule, Settings, Setup};
use anyhow::{Context, Result, bail, ensure};
use crc::{CRC_32_ISO_HDLC, Crc};
use nilas::engine::Config;
use serde::{Deserialize, Serialize};
use std::path::Path;

const MAGIC: &[u8; 8] = b"NILASRUN";
const VERSION: u32 = 1;
static CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// A floe that is still adrift.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Carried {
    /// As the tracks spell it.
    pub id: String,
    /// The engine's name for it.
    pub handle: u64,
    pub has_size: bool,
    pub visited_s: f64,
    /// A turn still under way: radians, and when it ends.
    pub turn: Option<[f64; 2]>,
}

impl Carried {
    pub fn turn(&self) -> Option<Turn> {
        self.turn.map(|[radians, until]| Turn { radians, until })
    }
}

/// Times are Unix seconds.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Header {
    /// The engine's present, and the time of the last row that it has taken in.
    pub time_s: f64,
    pub rows_until_s: f64,
    pub first_output_s: f64,
    /// The engine's capacity for floes adrift.
    pub slots: usize,
    /// The tracks' frame: its description and its [`landmarks`].
    pub frame: String,
    pub landmarks: Option<[[f64; 2]; 2]>,
    pub model: Option<String>,
    pub chart: Chart,
    pub settings: Settings,
    pub floes: Vec<Carried>,
}

pub struct Checkpoint {
    pub(super) header: Header,
    pub(super) engine: Vec<u8>,
}

/// The longitudes and latitudes of two points, which tell one map from another.
pub fn landmarks(frame: &Frame) -> Option<[[f64; 2]; 2]> {
    Some([frame.to_lon_lat([0.0; 2])?, frame.to_lon_lat([5e5, 1e5])?])
}

/// The user's settings, with the defaults that shape the state written out, so that a later
/// release's defaults cannot break it. What depends on the machine is left to the next run.
pub fn pinned(given: &Settings, config: &Config, schedule: &Schedule) -> Settings {
    let (mut settings, all) = (given.clone(), given.in_force(config, schedule));
    settings.ensemble.members = all.ensemble.members;
    settings.ocean.forecast = all.ocean.forecast;
    settings.ocean.cutoff = all.ocean.cutoff;
    settings.ocean.spectrum = all.ocean.spectrum;
    settings.ocean.lower_layer = all.ocean.lower_layer;
    settings.qg.grid_points = all.qg.grid_points;
    settings.filter.kind = all.filter.kind;
    settings.sightings.position_error_m = all.sightings.position_error_m;
    (settings.ensemble.threads, settings.ensemble.isa) = (None, None);
    settings
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::decode(&std::fs::read(path)?);
        read().with_context(|| path.display().to_string())
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let header = toml::to_string(&self.header)?;
        let lengths = [&VERSION.to_le_bytes()[..], &(header.len() as u64).to_le_bytes()].concat();
        let mut bytes = [MAGIC, &lengths[..], header.as_bytes(), &self.engine].concat();
        bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
        Ok(bytes)
    }

    fn decode(bytes: &[u8]) -> Result<Self> {
        const DAMAGED: &str = "the checkpoint is cut short or damaged";
        ensure!(bytes.starts_with(MAGIC), "this is not a checkpoint of `nilas assimilate --save`");
        let (body, checksum) = bytes.split_last_chunk().context(DAMAGED)?;
        ensure!(CHECKSUM.checksum(body) == u32::from_le_bytes(*checksum), DAMAGED);
        let (version, rest) =
            body.get(MAGIC.len()..).and_then(<[u8]>::split_first_chunk).context(DAMAGED)?;
        let version = u32::from_le_bytes(*version);
        ensure!(
            version == VERSION,
            "the checkpoint has version {version}, and this release reads version {VERSION}"
        );
        let (length, rest) = rest.split_first_chunk().context(DAMAGED)?;
        let (header, engine) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into()?).context(DAMAGED)?;
        let header: Header = toml::from_str(std::str::from_utf8(header)?).context(DAMAGED)?;
        let mut times = [header.time_s, header.rows_until_s, header.first_output_s].into_iter();
        ensure!(times.all(|time_s| time_s.abs() < 1e12), DAMAGED);
        Ok(Self { header, engine: engine.to_vec() })
    }

    /// The side of the saved run's box, m, which one that is `given` must match.
    pub fn periodic_m(&self, given: Option<f64>) -> Result<Option<f64>> {
        let saved = self.header.chart.periodic_m;
        ensure!(
            given.is_none() || given == saved,
            "--periodic-km differs from the checkpoint's box"
        );
        Ok(saved)
    }

    /// Fills in whatever this run leaves unset from the saved run, and refuses changes that could
    /// not take effect.
    pub fn complete(&self, setup: &mut Setup) -> Result<()> {
        let Header { settings: saved, chart, model, .. } = &self.header;
        setup.settings = setup.settings.over(saved);
        let Settings { region, ensemble, .. } = &setup.settings;
        for (key, is_same) in [
            (("region", "x_km"), region.x_km == saved.region.x_km),
            (("region", "y_km"), region.y_km == saved.region.y_km),
            (("ensemble", "seed"), ensemble.seed.unwrap_or(0) == saved.ensemble.seed.unwrap_or(0)),
        ] {
            let reason = "differs from the checkpoint's, which the first run fixed".into();
            ensure!(is_same, setup.blame(OutOfRange { key, reason }));
        }
        // The saved state is a mirror image, in which a model's directions would be wrong.
        ensure!(
            chart.handedness > 0.0 || setup.model.is_none(),
            "--model: a southern run that began without a model cannot take one later"
        );
        setup.model = setup.model.take().or_else(|| model.clone());
        Ok(())
    }

    /// Moves `tracks` into the saved run's frame. One centred on the data moves with every file.
    pub fn adopt(&self, tracks: &mut Tracks) -> Result<()> {
        let is_saved = |frame: &Frame| match (landmarks(frame), self.header.landmarks) {
            (Some(ours), Some(saved)) => ours
                .as_flattened()
                .iter()
                .zip(saved.as_flattened())
                .all(|(a, b)| (a - b).abs() < 1e-7),
            (ours, saved) => ours.is_none() && saved.is_none(),
        };
        if is_saved(&tracks.frame) {
            return Ok(());
        }
        let centred = self.header.landmarks.and_then(|[centre, _]| Frame::centred_on(centre).ok());
        let Some(frame) = centred.filter(|frame| is_saved(frame) && tracks.frame.is_map()) else {
            bail!(
                "the tracks are in {}, but the checkpoint is in {}",
                tracks.frame.describe(),
                self.header.frame
            );
        };
        for row in &mut tracks.rows {
            if let Some(place) = row.position {
                let moved =
                    tracks.frame.to_lon_lat(place).and_then(|lon_lat| frame.from_lon_lat(lon_lat));
                row.position = Some(moved.with_context(|| {
                    format!("line {} is too far from the checkpoint's region", row.line)
                })?);
            }
        }
        tracks.frame = frame;
        Ok(())
    }
}
