//! The meaning of NR fields, and configuration from RRC.
