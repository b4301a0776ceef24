//! The tail-biting convolutional code of 3GPP TS 36.212: encoding, rate matching and a reference decoder.
