//! The polar code of 3GPP TS 38.212: construction, encoding, rate matching and reference decoders.
