//! SIMD and GPU kernels of the pdcch decoder.
