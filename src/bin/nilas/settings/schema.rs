//! Every setting: its name in the file, its unit, and its place in the engine's configuration.

use super::{DAY, HOUR, KM};
use nilas::Isa;
use nilas::engine::{self, Config};
use serde::{Deserialize, Serialize};

const DEGREE: f64 = std::f64::consts::PI / 180.0;

/// An enum of keywords that stands for one of the library's.
macro_rules! keywords {
    ($($name:ident => $target:ty { $($(#[$doc:meta])* $variant:ident),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($(#[$doc])* $variant),* }

        impl Setting<$target> for $name {
            fn to_library(self, _: f64) -> $target {
                match self { $(Self::$variant => <$target>::$variant),* }
            }
            fn from_library(value: $target, _: f64) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|word| word.to_library(1.0) == value)
            }
        }
    )*};
}

keywords! {
    Forecast => engine::Forecast {
        /// Independent stochastic modes
        Stochastic,
        /// An ensemble of coarse two-layer QG models
        Qg
    }
    Filter => engine::Filter {
        /// The local ensemble transform Kalman filter
        Letkf,
        /// The wind analysed globally and the ocean locally
        TwoScale
    }
    LowerLayer => engine::LowerLayer { None, Regression, SharedNoise }
    Noise => engine::NoiseModel { Model, Additive, Spekf }
    Instructions => Isa { Scalar, Neon, Avx2, Avx512 }
}

/// The shape of the localisation.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taper {
    GaspariCohn,
    Hard,
}

/// Where the ocean's statistics come from.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spectrum {
    Model,
    Eddies,
}

/// A value in the file, which is the library's divided by a unit.
trait Setting<T>: Sized {
    fn to_library(self, unit: f64) -> T;
    fn from_library(value: T, unit: f64) -> Option<Self>;
}

impl Setting<f64> for f64 {
    fn to_library(self, unit: f64) -> f64 {
        self * unit
    }
    /// Twelve digits hide the rounding of the unit.
    fn from_library(value: f64, unit: f64) -> Option<Self> {
        format!("{:.11e}", value / unit).parse().ok()
    }
}

macro_rules! counts {
    ($($type:ty),*) => {$(
        impl Setting<$type> for $type {
            fn to_library(self, _: f64) -> $type {
                self
            }
            fn from_library(value: $type, _: f64) -> Option<Self> {
                Some(value)
            }
        }
    )*};
}
counts!(u16, u64, usize);

/// Each section lists `key: type => field of Config, unit`, then the keys handled by hand.
macro_rules! schema {
    ($($section:ident: $name:ident {
        $($key:ident: $type:ty => $($field:ident).+, $unit:expr;)*
        $(+ $own:ident: $own_type:ty;)*
    })*) => {
        /// What the user has set. Whatever is `None` keeps its default.
        #[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Settings { $(pub $section: $name),* }

        $(#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $(#[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
            $(#[serde(skip_serializing_if = "Option::is_none")] pub $own: Option<$own_type>,)*
        })*

        impl Settings {
            /// These settings, with those of `earlier` wherever they are silent.
            pub fn over(&self, earlier: &Self) -> Self {
                Self { $($section: $name {
                    $($key: self.$section.$key.or(earlier.$section.$key),)*
                    $($own: self.$section.$own.or(earlier.$section.$own),)*
                }),* }
            }

            fn copy_to(&self, config: &mut Config) {
                $($(if let Some(value) = self.$section.$key {
                    config.$($field).+ = value.to_library($unit);
                })*)*
            }

            fn copy_from(&mut self, config: &Config) {
                $($(self.$section.$key = Setting::from_library(config.$($field).+, $unit);)*)*
            }

            /// The section and key of the setting that the library calls `argument`.
            pub(super) fn key_of(argument: &str) -> Option<(&'static str, &'static str)> {
                let fields = [$($(([$(stringify!($field)),+].last().copied(), stringify!($section), stringify!($key)),)*)*];
                let by_hand = [
                    ("localisation half-width", "filter", "radius_km"),
                    ("localisation radius", "filter", "radius_km"),
                    ("eddies.speed", "ocean", "eddy_speed_km_per_day"),
                    ("eddies.scale_m", "ocean", "eddy_scale_km"),
                    ("eddies.lifetime_s", "ocean", "eddy_lifetime_days"),
                ];
                let mut all = fields.into_iter().chain(by_hand.map(|(field, section, key)| (Some(field), section, key)));
                all.find(|entry| entry.0 == Some(argument)).map(|entry| (entry.1, entry.2))
            }
        }
    };
}

schema! {
    ensemble: EnsembleSettings {
        members: usize => members, 1.0;
        seed: u64 => seed, 1.0;
        threads: usize => threads, 1.0;
        isa: Instructions => isa, 1.0;
        + max_memory_gb: f64;
    }
    region: RegionSettings {
        + x_km: [f64; 2];
        + y_km: [f64; 2];
    }
    ocean: OceanSettings {
        forecast: Forecast => forecast, 1.0;
        cutoff: u16 => cutoff, 1.0;
        noise: Noise => ocean_noise, 1.0;
        lower_layer: LowerLayer => lower_layer, 1.0;
        step_hours: f64 => ocean_step_s, HOUR;
        mean_current_km_per_day: f64 => mean_current_std, KM / DAY;
        mean_current_days: f64 => mean_current_time_s, DAY;
        + spectrum: Spectrum;
        + eddy_speed_km_per_day: f64;
        + eddy_scale_km: f64;
        + eddy_lifetime_days: f64;
    }
    qg: QgSettings {
        grid_points: usize => qg_grid_points, 1.0;
        noise: f64 => qg_noise, 1.0;
        spin_up_days: f64 => qg_spin_up_s, DAY;
        deformation_radius_km: f64 => qg.deformation_radius, KM;
        depth_ratio: f64 => qg.depth_ratio, 1.0;
        upper_flow_km_per_day: f64 => qg.upper_flow, KM / DAY;
        lower_flow_km_per_day: f64 => qg.lower_flow, KM / DAY;
        surface_drag_per_km: f64 => qg.surface_drag, 1.0 / KM;
        bottom_drag_per_day: f64 => qg.bottom_drag, 1.0 / DAY;
    }
    wind: WindSettings {
        noise: Noise => wind_noise, 1.0;
        variation: f64 => wind_variation, 1.0;
        error_m_per_s: f64 => wind_error, 1.0;
    }
    floes: FloeSettings {
        ocean_density_kg_per_m3: f64 => physics.ocean_density, 1.0;
        ice_density_kg_per_m3: f64 => physics.ice_density, 1.0;
        air_density_kg_per_m3: f64 => physics.air_density, 1.0;
        ocean_drag: f64 => physics.ocean_drag, 1.0;
        air_drag: f64 => physics.air_drag, 1.0;
        coriolis_per_s: f64 => physics.coriolis, 1.0;
        turning_angle_deg: f64 => physics.turning_angle, DEGREE;
        step_hours: f64 => floe_step_s, HOUR;
        jostle_km_per_day: f64 => jostle_speed, KM / DAY;
        jostle_deg_per_day: f64 => jostle_spin, DEGREE / DAY;
        jostle_hours: f64 => jostle_time_s, HOUR;
        + thickness_m: f64;
        + forget_days: f64;
    }
    sightings: SightingSettings {
        position_error_m: f64 => position_error_m, 1.0;
        angle_error_deg: f64 => angle_error, DEGREE;
        turn_error_deg: f64 => turn_error, DEGREE;
        outlier_sigmas: f64 => outlier_sigmas, 1.0;
        + use_rotation: bool;
        + window_minutes: f64;
    }
    filter: FilterSettings {
        kind: Filter => filter, 1.0;
        max_local_observations: usize => max_local_observations, 1.0;
        inflation: f64 => inflation, 1.0;
        relaxation: f64 => relaxation, 1.0;
        adaptation_days: f64 => adaptation_time_s, DAY;
        + taper: Taper;
        + radius_km: f64;
        + smooth_days: f64;
    }
    output: OutputSettings {
        + every_hours: f64;
        + grid_points: usize;
    }
}

/// The settings that the command acts on itself, in SI units.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub thickness_m: f64,
    /// A floe unseen for longer starts afresh, s.
    pub forget_s: f64,
    pub use_rotation: bool,
    /// Sightings this close in time share an analysis, s.
    pub window_s: f64,
    pub smooth_s: f64,
    pub output_interval_s: f64,
    /// The fewest points along a side of the output grid.
    pub output_points: usize,
    pub max_memory_bytes: f64,
}

/// A setting outside its limits.
#[derive(Debug)]
pub struct OutOfRange {
    pub key: (&'static str, &'static str),
    pub reason: String,
}

impl Settings {
    pub fn schedule(&self) -> Result<Schedule, OutOfRange> {
        let within = |key, value: Option<f64>, default: f64, [lowest, highest]: [f64; 2]| {
            let value = value.unwrap_or(default);
            let reason = format!("{value} is not between {lowest} and {highest}");
            if (lowest..=highest).contains(&value) {
                Ok(value)
            } else {
                Err(OutOfRange { key, reason })
            }
        };
        let points = self.output.grid_points.map(|points| points as f64);
        Ok(Schedule {
            thickness_m: within(
                ("floes", "thickness_m"),
                self.floes.thickness_m,
                1.0,
                [0.01, 100.0],
            )?,
            forget_s: DAY
                * within(("floes", "forget_days"), self.floes.forget_days, 15.0, [0.01, 1e4])?,
            use_rotation: self.sightings.use_rotation.unwrap_or(true),
            window_s: 60.0
                * within(
                    ("sightings", "window_minutes"),
                    self.sightings.window_minutes,
                    30.0,
                    [0.0, 60.0],
                )?,
            smooth_s: DAY
                * within(("filter", "smooth_days"), self.filter.smooth_days, 0.0, [0.0, 365.0])?,
            output_interval_s: HOUR
                * within(("output", "every_hours"), self.output.every_hours, 24.0, [0.1, 1e5])?,
            output_points: within(("output", "grid_points"), points, 32.0, [2.0, 1000.0])? as usize,
            max_memory_bytes: 1e9
                * within(
                    ("ensemble", "max_memory_gb"),
                    self.ensemble.max_memory_gb,
                    8.0,
                    [0.001, 1e4],
                )?,
        })
    }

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
        let generic =
            ocean.spectrum.map_or(shapes_eddies || config.eddies.is_some() && !wants_model, |of| {
                of == Spectrum::Eddies
            });
        config.eddies = generic.then(|| {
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
        all.sightings.window_minutes = Some(schedule.window_s / 60.0);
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
