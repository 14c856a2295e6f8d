//! Which Fourier modes a field keeps, and their order.

/// The integer wavenumbers with 0 < |k| < `cutoff`, over half the plane.
///
/// A real field on a box of side L is ψ = 2 Re Σ û exp(2πi (kx x + ky y) / L) over these modes.
/// The half plane is kx > 0, or kx = 0 with ky > 0. Modes are ordered by kx, then by ky.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModeSet {
    cutoff: u16,
}

impl ModeSet {
    /// The modes with |k| < `cutoff`. A cutoff of 0 or 1 gives the empty set.
    pub const fn below(cutoff: u16) -> Self {
        Self { cutoff }
    }

    /// The bound on |k|, in waves per box.
    pub const fn cutoff(self) -> u16 {
        self.cutoff
    }

    /// The largest |kx| or |ky| in the set.
    pub(crate) fn reach(self) -> usize {
        usize::from(self.cutoff.saturating_sub(1))
    }

    /// The number of complex modes.
    pub fn len(self) -> usize {
        self.columns().map(|(_, ky)| ky.count()).sum()
    }

    /// Whether the set has no mode.
    pub fn is_empty(self) -> bool {
        self.cutoff < 2
    }

    /// Each kx with its range of ky.
    pub(crate) fn columns(self) -> impl Iterator<Item = (i32, core::ops::Range<i32>)> + Clone {
        let cutoff = u32::from(self.cutoff);
        (0..cutoff).map(move |kx| {
            let highest = (cutoff * cutoff - kx * kx - 1).isqrt() as i32;
            let lowest = if kx == 0 { 1 } else { -highest };
            (kx as i32, lowest..highest + 1)
        })
    }

    /// The wavenumbers `[kx, ky]`, in storage order.
    pub fn iter(self) -> impl Iterator<Item = [i32; 2]> + Clone {
        self.columns().flat_map(|(kx, column)| column.map(move |ky| [kx, ky]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_one_of_each_conjugate_pair_inside_the_circle() {
        for cutoff in 0..20_i32 {
            let set = ModeSet::below(cutoff as u16);
            for kx in -cutoff..=cutoff {
                for ky in -cutoff..=cutoff {
                    let inside = (1..cutoff * cutoff).contains(&(kx * kx + ky * ky));
                    let held = set.iter().filter(|&k| k == [kx, ky] || k == [-kx, -ky]);
                    assert_eq!(held.count(), usize::from(inside));
                }
            }
            assert_eq!(set.is_empty(), set.iter().next().is_none());
        }
        assert_eq!(ModeSet::below(17).len(), 444);
    }
}
