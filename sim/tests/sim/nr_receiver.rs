//! The NR receiver on generated cells.
