//! The forecast-analysis cycle.
