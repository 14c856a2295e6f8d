//! A list in a handle's workspace, for Rust values that have no C layout.

use super::handle::room_for;
use core::mem::{self, MaybeUninit};
use core::slice;

/// Its unused room is all zeros.
pub(super) struct List<T: 'static> {
    room: &'static mut [MaybeUninit<T>],
    length: usize,
}

impl<T: Copy> List<T> {
    /// Takes `room_for::<T>(capacity)` bytes off the front of what `Call::build` lends.
    pub(super) fn carve(bytes: &mut &'static mut [u8], capacity: usize) -> Self {
        let front;
        (front, *bytes) = mem::take(bytes).split_at_mut(room_for::<T>(capacity));
        // SAFETY: any bytes are a `MaybeUninit`, and these are never seen as bytes again.
        let (_, room, _) = unsafe { front.align_to_mut() };
        Self { room: &mut room[..capacity], length: 0 }
    }

    pub(super) fn capacity(&self) -> usize {
        self.room.len()
    }

    /// The list must not be full.
    pub(super) fn push(&mut self, value: T) {
        self.room[self.length].write(value);
        self.length += 1;
    }

    pub(super) fn values(&self) -> &[T] {
        // SAFETY: `push` wrote the first `length` values.
        unsafe { slice::from_raw_parts(self.room.as_ptr().cast(), self.length) }
    }

    pub(super) fn values_mut(&mut self) -> &mut [T] {
        // SAFETY: `push` wrote the first `length` values.
        unsafe { slice::from_raw_parts_mut(self.room.as_mut_ptr().cast(), self.length) }
    }

    /// Leaves no trace, so that a failed call has not changed a byte of the workspace.
    pub(super) fn clear(&mut self) {
        // SAFETY: `length` is within the room, and any bytes are a `MaybeUninit`.
        unsafe { self.room.as_mut_ptr().write_bytes(0, mem::take(&mut self.length)) };
    }
}
