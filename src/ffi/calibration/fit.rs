//! The settings and the results of fitting one series.

use crate::error::check;
use crate::ffi::call::run;
use crate::ffi::convert::Convert;
use crate::ffi::records::read_sized;
use crate::ffi::status::{Checked, nilas_error};
use crate::modes::{Agreement, Calibration, Fit};
use bytemuck::{Pod, Zeroable};

/// How to fit a series. Fill it with nilas_fit_config_default.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_fit_config {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// The time between samples, s.
    pub interval_s: f64,
    /// A NILAS_NOISE_ value. By default a series that passes as Gaussian gets additive noise, and
    /// any other radial (if complex) or marginal (if real).
    pub noise: i64,
    /// A series that lasts fewer decorrelation times than this is NILAS_POOR_SERIES.
    pub least_decorrelations: f64,
}

mirror!(Calibration <=> nilas_fit_config { interval_s, noise, least_decorrelations }
    only in C { struct_size: 0 });

/// A fitted process, du = (-damping + i frequency)(u - mean) dt + noise, and its series.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_fit {
    /// The process's place in its calibration, from 0.
    pub process: i64,
    /// 1 if it is real, 2 if complex.
    pub values: i64,
    /// The real and imaginary part of its mean, in the series' units.
    pub mean: [f64; 2],
    /// The mean of |u - mean|^2, in the series' units squared.
    pub variance: f64,
    /// The inverse of its decorrelation time, 1/s; always positive.
    pub damping: f64,
    /// Its frequency, rad/s.
    pub frequency: f64,
    /// The NILAS_NOISE_ that drives it.
    pub noise: i64,
    /// The samples used, without the gaps.
    pub samples: i64,
    /// The series' skewness; 0 for a complex one.
    pub skewness: f64,
    /// The series' kurtosis, over its real and imaginary parts together.
    pub kurtosis: f64,
    /// 1 if the series passes as Gaussian.
    pub is_gaussian: i64,
    /// 1 if the autocorrelation's integral gave no damping, so that its decay was fitted.
    pub used_fallback: i64,
    /// The rms distance from the series' autocorrelation to the process's.
    pub autocorrelation_error: f64,
}

impl nilas_fit {
    pub(super) fn of(index: usize, fit: &Fit) -> Self {
        Self {
            process: index.to_c(),
            values: fit.process.values().to_c(),
            mean: fit.process.mean(),
            variance: fit.process.variance(),
            damping: fit.process.damping(),
            frequency: fit.process.frequency(),
            noise: fit.process.noise_kind().to_c(),
            samples: fit.samples.to_c(),
            skewness: fit.skewness,
            kurtosis: fit.kurtosis,
            is_gaussian: fit.is_gaussian.to_c(),
            used_fallback: fit.used_fallback.to_c(),
            autocorrelation_error: fit.autocorrelation_error,
        }
    }
}

/// How a long run of a fitted process compares with its series.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_agreement {
    /// The run's variance over the series'. Its sampling error is about 1%.
    pub variance_ratio: f64,
    /// The run's kurtosis.
    pub kurtosis: f64,
    /// The largest difference between the two distribution functions, from 0 to 1.
    pub density_distance: f64,
}

mirror!(Agreement <=> nilas_agreement { variance_ratio, kurtosis, density_distance });

pub(super) unsafe fn read_config(config: *const nilas_fit_config) -> Checked<Calibration> {
    Calibration::from_c("config", read_sized("config", config, Calibration::new(0.0).to_c())?)
}

/// Fills `config` for samples `interval_s` (s) apart.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_fit_config_default(
    interval_s: f64,
    config: *mut nilas_fit_config,
    config_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        check::positive("interval_s", interval_s, 1e12)?;
        call.record("config", config, config_size)?.put_sized(Calibration::new(interval_s).to_c());
        Ok(())
    })
}
