//! LTE recordings.
