//! Ensemble analysis on plain arrays.
