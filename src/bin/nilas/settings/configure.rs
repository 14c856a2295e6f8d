//! From settings to the engine's configuration, and back.

use super::values::{Setting, Spectrum, Taper};
use super::{Schedule, Settings};
use crate::units::{DAY, HOUR, KM, MINUTE};
use nilas::engine::{self, Config};

impl Settings {
    /// Overrides `config`, which holds the defaults of the region. `has_model` says that the user
    /// brought an ocean model.
    pub fn configure(&self, mut config: Config, has_model: bool) -> Config {
        self.copy_to(&mut config);
        let mut config = config.with_method(config.forecast, config.filter);

        let radius = self.filter.radius_km.map_or(taper_parts(config.taper).1, |km| km * KM);
        config.taper = match self.filter.taper {
            Some(Taper::Hard) => nilas::filter::Taper::Hard { radius },
            _ => nilas::filter::Taper::GaspariCohn { half_width: radius },
        };
        let ocean = &self.ocean;
        let wants_model = has_model || config.lower_layer != engine::LowerLayer::None;
        let shapes_eddies = ocean
            .eddy_speed_km_per_day
            .or(ocean.eddy_scale_km)
            .or(ocean.eddy_lifetime_days)
            .is_some();
        let is_generic = match ocean.spectrum {
            Some(spectrum) => spectrum == Spectrum::Eddies,
            None => shapes_eddies || (config.eddies.is_some() && !wants_model),
        };
        config.eddies = is_generic.then(|| {
            let mut eddies = config.eddies.unwrap_or_default();
            eddies.speed =
                ocean.eddy_speed_km_per_day.map_or(eddies.speed, |speed| speed * KM / DAY);
            eddies.scale_m = ocean.eddy_scale_km.map_or(eddies.scale_m, |km| km * KM);
            eddies.lifetime_s =
                ocean.eddy_lifetime_days.map_or(eddies.lifetime_s, |days| days * DAY);
            eddies
        });
        config
    }

    /// Every setting as a run had it.
    pub fn in_force(&self, config: &Config, schedule: &Schedule) -> Self {
        let mut all = self.clone();
        all.copy_from(config);
        let (taper, radius) = taper_parts(config.taper);
        (all.filter.taper, all.filter.radius_km) = (Some(taper), Some(radius / KM));
        all.ocean.spectrum = Some(config.eddies.map_or(Spectrum::Model, |_| Spectrum::Eddies));
        if let Some(eddies) = config.eddies {
            all.ocean.eddy_speed_km_per_day = f64::from_library(eddies.speed, KM / DAY);
            all.ocean.eddy_scale_km = Some(eddies.scale_m / KM);
            all.ocean.eddy_lifetime_days = Some(eddies.lifetime_s / DAY);
        }
        all.ensemble.max_memory_gb = Some(schedule.max_memory_bytes / 1e9);
        all.floes.thickness_m = Some(schedule.thickness_m);
        all.floes.forget_days = Some(schedule.forget_s / DAY);
        all.sightings.use_rotation = Some(schedule.use_rotation);
        all.sightings.window_minutes = Some(schedule.window_s / MINUTE);
        all.filter.smooth_days = Some(schedule.smooth_s / DAY);
        all.output.every_hours = Some(schedule.output_interval_s / HOUR);
        all.output.grid_points = Some(schedule.output_points);
        all
    }
}

/// A taper's shape, and its half-width or radius, m.
fn taper_parts(taper: nilas::filter::Taper) -> (Taper, f64) {
    match taper {
        nilas::filter::Taper::GaspariCohn { half_width } => (Taper::GaspariCohn, half_width),
        nilas::filter::Taper::Hard { radius } => (Taper::Hard, radius),
        _ => unreachable!("the command makes no other taper"),
    }
}
