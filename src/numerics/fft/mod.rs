//! Fourier transforms, one per SIMD lane.
