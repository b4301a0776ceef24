//! The tail-biting code against its definition and against other encoders.

mod code;
mod reference;
