//! Carves typed slices from the caller's bytes.
//!
//! Each part has one `carve` function that takes its slices from an [`Arena`] and writes nothing.
//! [`Arena::measure`] runs that same function over no memory, so a size cannot drift from its use.

use bytemuck::Pod;

/// Slices start on a cache line, which suits the widest vector too.
pub(crate) const ALIGNMENT: usize = if cfg!(target_os = "none") { 8 } else { 64 };

pub(crate) struct Arena<'w> {
    /// `None` while measuring.
    free: Option<&'w mut [u8]>,
    used: usize,
}

impl<'w> Arena<'w> {
    /// An arena over `bytes`, at any alignment. They must be at least what `measure` returned.
    pub(crate) fn new(bytes: &'w mut [u8]) -> Self {
        let skip = bytes.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let skip = skip.min(bytes.len());
        Self { free: Some(&mut bytes[skip..]), used: 0 }
    }

    /// The bytes that `carve` needs, with slack for alignment. Saturates at `usize::MAX`.
    pub(crate) fn measure<T>(carve: impl FnOnce(&mut Self) -> T) -> usize {
        let mut arena = Self { free: None, used: ALIGNMENT };
        carve(&mut arena);
        arena.used
    }

    /// `count` values holding whatever the bytes held; an empty slice while measuring.
    pub(crate) fn take<T: Pod>(&mut self, count: usize) -> &'w mut [T] {
        let bytes = count.saturating_mul(size_of::<T>());
        let padded = bytes.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX);
        self.used = self.used.saturating_add(padded);
        let Some(free) = self.free.take() else {
            return &mut [];
        };
        let (taken, rest) = free.split_at_mut(padded);
        self.free = Some(rest);
        bytemuck::cast_slice_mut(&mut taken[..bytes])
    }

    /// `rows × columns` values, without overflow in the product.
    pub(crate) fn take_table<T: Pod>(&mut self, rows: usize, columns: usize) -> &'w mut [T] {
        self.take(rows.saturating_mul(columns))
    }

    /// All that is left, for a nested arena or for workers.
    pub(crate) fn rest(self) -> &'w mut [u8] {
        self.free.unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measured_size_is_enough_at_every_alignment() {
        fn carve<'w>(arena: &mut Arena<'w>) -> (&'w mut [u8], &'w mut [f64]) {
            (arena.take(3), arena.take_table(5, 7))
        }
        let needed = Arena::measure(carve);
        let mut bytes = std::vec![0; needed + ALIGNMENT];
        for offset in 0..ALIGNMENT {
            let (small, table) = carve(&mut Arena::new(&mut bytes[offset..offset + needed]));
            assert_eq!((small.len(), table.len()), (3, 35));
            assert_eq!(table.as_ptr().addr() % ALIGNMENT, 0);
        }
        assert_eq!(Arena::measure(|arena| arena.take_table::<f64>(usize::MAX, 2)), usize::MAX);
    }
}
