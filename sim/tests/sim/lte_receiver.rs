//! The LTE receiver on generated cells.
