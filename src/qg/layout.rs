//! Which modes a model holds, and where each lies in its vectors.
//!
//! A spectrum is `[layer][entry]` of complex vectors. Entries run along ky within a column, and a
//! column spans `width` values of kx, one in each lane. At width 1 the lanes are free for members,
//! and the entries of a circle are in [`ModeSet`](crate::modes::ModeSet) order. A wider column takes
//! every ky of its lowest kx, so it also holds the conjugates at kx = 0, and zeros outside the ellipse.

use core::ops::Range;

/// The modes with (kx/a)² + (ky/b)² < 1, for semi-axes a and b of `axes` over `divisor`.
///
/// Integers make the set the same on every processor, which checkpoints rely on.
#[derive(Clone, Copy)]
pub(super) struct Ellipse {
    pub(super) axes: [usize; 2],
    pub(super) divisor: usize,
}

impl Ellipse {
    /// The largest |kx| and |ky|.
    pub(super) fn reach(self) -> [usize; 2] {
        self.axes.map(|axis| (axis - 1) / self.divisor)
    }

    /// The largest |ky| at `kx`, which must be within reach.
    fn height(self, kx: usize) -> i32 {
        let [a, b, kx, divisor] =
            [self.axes[0], self.axes[1], kx, self.divisor].map(|value| value as u64);
        let room = b * b * (a * a - (kx * divisor).pow(2)) - 1;
        (room / (a * divisor).pow(2)).isqrt() as i32
    }
}

/// Consecutive entries that differ only in ky.
#[derive(Clone)]
pub(super) struct Column {
    /// In waves per box, as is `ky`.
    pub(super) kx: usize,
    pub(super) ky: Range<i32>,
    /// The entry that ky = 0 has or would have.
    origin: isize,
}

impl Column {
    #[inline(always)]
    pub(super) fn entry(&self, ky: i32) -> usize {
        (self.origin + ky as isize) as usize
    }

    /// The largest |ky|.
    #[inline(always)]
    pub(super) fn reach(&self) -> usize {
        self.ky.end as usize - 1
    }
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) nx: usize,
    pub(super) ny: usize,
    pub(super) held: Ellipse,
    pub(super) width: usize,
    /// In one layer.
    pub(super) entries: usize,
}

impl Layout {
    pub(super) fn new([nx, ny]: [usize; 2], held: Ellipse, width: usize) -> Self {
        let layout = Self { nx, ny, held, width, entries: 0 };
        Self { entries: layout.columns().map(|column| column.ky.len()).sum(), ..layout }
    }

    /// The columns as stored, each named by its lowest kx.
    pub(super) fn columns(self) -> impl Iterator<Item = Column> {
        (0..=self.held.reach()[0]).step_by(self.width).scan(0, move |next, kx| {
            let height = self.held.height(kx);
            let lowest = if kx == 0 && self.width == 1 { 1 } else { -height };
            let origin = *next - lowest as isize;
            *next = origin + height as isize + 1;
            Some(Column { kx, ky: lowest..height + 1, origin })
        })
    }

    /// One of each conjugate pair of modes, a kx at a time, in an order that ignores the width.
    pub(super) fn modes(self) -> impl Iterator<Item = Column> {
        let end = self.held.reach()[0] + 1;
        self.columns().flat_map(move |stored| {
            (stored.kx..end.min(stored.kx + self.width)).map(move |kx| {
                let height = self.held.height(kx);
                let lowest = if kx == 0 { 1 } else { -height };
                Column { kx, ky: lowest..height + 1, origin: stored.origin }
            })
        })
    }

    /// The entry of the conjugate of a mode from [`modes`](Self::modes), if that is stored too.
    pub(super) fn conjugate_entry(&self, column: &Column, ky: i32) -> Option<usize> {
        (column.kx == 0 && self.width > 1).then(|| column.entry(-ky))
    }
}
