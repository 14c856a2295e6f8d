//! The two-layer quasi-geostrophic model.
