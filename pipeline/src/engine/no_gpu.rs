//! The engine of a build without the feature `gpu`.

use pdcch_kernels::{Backend, Error};

use super::{Engine, Outcome};
use crate::Payload;

impl Engine {
    pub(super) fn run_automatically<T>(
        &self,
        _paths: usize,
        work: impl FnOnce(&dyn Backend) -> Outcome<T>,
    ) -> Outcome<T> {
        work(&self.cpu)
    }

    pub(super) fn run_on_gpu<T>(&self, _work: impl FnOnce(&dyn Backend) -> Outcome<T>) -> Outcome<T> {
        Err(missing())
    }

    pub(crate) fn is_on_gpu(&self) -> bool {
        false
    }

    pub(crate) fn split_on_gpu(&self, _: &[Payload], _: &[[u32; 2]], _: &mut [&mut [u64]]) -> Outcome<()> {
        Err(missing())
    }
}

fn missing() -> Error {
    Error::Gpu("this build has no GPU back end: it lacks the cargo feature `gpu`".into())
}
