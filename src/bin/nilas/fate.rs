//! What becomes of a row of the tracks. The names are part of the output formats.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fate {
    Used,
    UsedWithoutRotation,
    FirstSighting,
    Restarted,
    /// It asked for a position, up to the last sighting.
    #[default]
    Estimate,
    /// It asked for a position after the last sighting.
    Forecast,
    BeforeCheckpoint,
    BeforeFirstSighting,
    Outlier,
    OutsideRegion,
    SetAside(SetAside),
}

impl Fate {
    pub fn name(self) -> &'static str {
        match self {
            Self::Used => "used",
            Self::UsedWithoutRotation => "used without its rotation",
            Self::FirstSighting => "first sighting",
            Self::Restarted => "restarted",
            Self::Estimate => "estimate",
            Self::Forecast => "forecast",
            Self::BeforeCheckpoint => "before the checkpoint",
            Self::BeforeFirstSighting => "before the floe's first sighting",
            Self::Outlier => "outlier",
            Self::OutsideRegion => "outside the region",
            Self::SetAside(why) => why.reason(),
        }
    }

    /// Whether the row informed the estimate.
    pub fn is_used(self) -> bool {
        matches!(
            self,
            Self::Used | Self::UsedWithoutRotation | Self::FirstSighting | Self::Restarted
        )
    }

    /// Whether the row was neither used nor answered, in this run or an earlier one.
    pub fn is_refused(self) -> bool {
        !self.is_used() && !matches!(self, Self::Estimate | Self::Forecast | Self::BeforeCheckpoint)
    }
}

/// Why the reader keeps a row from the filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SetAside {
    NoTime,
    NoId,
    HalfPosition,
    ImpossiblePosition,
    PositionsDisagree,
    Repeated,
    ConflictingRepeat,
    WildFix,
    NeverSighted,
}

impl SetAside {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoTime => "no time",
            Self::NoId => "no floe id",
            Self::HalfPosition => "half a position",
            Self::ImpossiblePosition => "impossible position",
            Self::PositionsDisagree => "x and y disagree with longitude and latitude",
            Self::Repeated => "repeated row",
            Self::ConflictingRepeat => "conflicting repeat",
            Self::WildFix => "wild fix",
            Self::NeverSighted => "floe never sighted",
        }
    }
}
