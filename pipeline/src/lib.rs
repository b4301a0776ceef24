//! Bulk decoding of 5G NR and LTE control channels.
