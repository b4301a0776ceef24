//! From IQ recordings of 5G NR and LTE cells to DCIs.
