//! Small dense linear algebra without an allocator.
