//! NR recordings.
