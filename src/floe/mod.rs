//! Floes and their drift.
