//! A mutable row-major view that splits by columns, for threads to share.

#![allow(unsafe_code)]

use core::marker::PhantomData;

pub(crate) struct MatrixMut<'a, T> {
    start: *mut T,
    rows: usize,
    columns: usize,
    stride: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: a view has sole access to its elements, as `&mut [T]` has.
unsafe impl<T: Send> Send for MatrixMut<'_, T> {}

impl<'a, T> MatrixMut<'a, T> {
    /// All whole rows of `values`.
    pub(crate) fn new(values: &'a mut [T], columns: usize) -> Self {
        Self {
            start: values.as_mut_ptr(),
            rows: values.len().checked_div(columns).unwrap_or(0),
            columns,
            stride: columns,
            borrow: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[T] {
        assert!(row < self.rows);
        // SAFETY: the row lies within the view, and `self` is borrowed for as long.
        unsafe { core::slice::from_raw_parts(self.start.add(row * self.stride), self.columns) }
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [T] {
        assert!(row < self.rows);
        // SAFETY: the row lies within the view, and `self` is borrowed mutably for as long.
        unsafe { core::slice::from_raw_parts_mut(self.start.add(row * self.stride), self.columns) }
    }

    /// Removes the first `count` columns, or all that are left, and returns them.
    pub(crate) fn take_columns(&mut self, count: usize) -> Self {
        let columns = count.min(self.columns);
        let taken = Self { columns, ..*self };
        self.start = self.start.wrapping_add(columns);
        self.columns -= columns;
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_cover_the_matrix_once() {
        let mut values = [0; 12];
        let mut right = MatrixMut::new(&mut values, 4);
        let mut middle = right.take_columns(3);
        let left = middle.take_columns(1);
        for (mark, mut part) in [(1, left), (2, middle), (3, right.take_columns(9))] {
            for row in 0..3 {
                part.row_mut(row).iter_mut().for_each(|value| *value += mark);
                assert_eq!(part.row(row).len(), part.columns());
            }
        }
        assert_eq!(values, [1, 2, 2, 3, 1, 2, 2, 3, 1, 2, 2, 3]);
    }
}
