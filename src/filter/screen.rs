//! Decides which observations an analysis uses.

/// What became of an observation. The numbers never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Verdict {
    /// It was assimilated.
    #[default]
    Used = 0,
    /// Its value was NaN.
    Missing = 1,
    /// It lay too far from the ensemble's prediction.
    Outlier = 2,
}

impl Verdict {
    /// In the order of their numbers.
    pub(crate) const ALL: [Self; 3] = [Self::Used, Self::Missing, Self::Outlier];

    /// The outlier test on an innovation and the ensemble's variance, both scaled by the error.
    /// `threshold` counts standard deviations of the innovation; `None` accepts everything.
    pub(crate) fn judge(innovation: f64, variance: f64, threshold: Option<f64>) -> Self {
        if innovation.is_nan() {
            return Self::Missing;
        }
        match threshold {
            Some(limit) if innovation.abs() > limit * libm::sqrt(1.0 + variance) => Self::Outlier,
            _ => Self::Used,
        }
    }
}
