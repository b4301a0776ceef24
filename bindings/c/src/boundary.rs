//! Pointers in, status codes out. No panic gets past here.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

/// How a call ended. Later versions may add values.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PdcchStatus {
    /// Done.
    Ok = 0,
    /// A pointer is NULL.
    NullPointer = 1,
    /// The output buffer is too short. Nothing was written to it, and a `count` tells what is needed.
    ShortBuffer = 2,
    /// An argument is not allowed.
    Invalid = 3,
    /// The back end is missing or has failed.
    Backend = 4,
    /// A defect in the library.
    Internal = 5,
}

pub(crate) struct Failure(PdcchStatus, String);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) fn invalid(cause: impl Display) -> Failure {
    Failure(PdcchStatus::Invalid, cause.to_string())
}

impl From<pdcch::Error> for Failure {
    fn from(error: pdcch::Error) -> Self {
        match error {
            pdcch::Error::Backend(cause) => Self(PdcchStatus::Backend, cause),
            other => invalid(other),
        }
    }
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// The cause of this thread's last failure, valid until its next one.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_last_error() -> *const c_char {
    LAST_ERROR.try_with(|cause| cause.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(crate) fn guard(call: impl FnOnce() -> Result<()>) -> PdcchStatus {
    let panicked = |_| Err(Failure(PdcchStatus::Internal, "internal error".into()));
    let Err(Failure(status, cause)) = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(panicked) else {
        return PdcchStatus::Ok;
    };
    // A thread that is ending has nowhere to keep the cause.
    let _ =
        LAST_ERROR.try_with(|last| last.replace(CString::new(cause.replace('\0', " ")).unwrap_or_default()));
    status
}

/// Fails if the argument with this `name` was NULL.
pub(crate) fn given<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| Failure(PdcchStatus::NullPointer, format!("`{name}` is NULL")))
}

/// # Safety
/// `pointer` is NULL or points to `len` values that nobody changes meanwhile.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    given((!pointer.is_null()).then_some(()), name)?;
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(invalid(format!("`{name}` cannot have {len} elements")));
    }
    // SAFETY: the caller's promise, and the checks above.
    Ok(unsafe { slice::from_raw_parts(pointer, len) })
}

/// # Safety
/// `pointer` is NULL or points to a string that ends in NUL.
pub(crate) unsafe fn text<'a>(pointer: *const c_char) -> Result<Option<&'a str>> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_str().map_err(invalid)).transpose()
}

/// A caller's buffer, which may be uninitialised.
pub(crate) struct Buffer<T> {
    pointer: *mut T,
    capacity: usize,
}

impl<T> Buffer<T> {
    /// # Safety
    /// `pointer` is NULL or has room for `capacity` values while the buffer lives.
    pub(crate) unsafe fn new(pointer: *mut T, capacity: usize, name: &str) -> Result<Self> {
        given((capacity == 0 || !pointer.is_null()).then_some(Self { pointer, capacity }), name)
    }

    /// Writes the first `len` of `values`, or none if they do not fit.
    pub(crate) fn fill(self, len: usize, values: impl IntoIterator<Item = T>) -> Result<()> {
        if len > self.capacity {
            return Err(Failure(
                PdcchStatus::ShortBuffer,
                format!("the buffer holds {}, and {len} are needed", self.capacity),
            ));
        }
        for (index, value) in values.into_iter().take(len).enumerate() {
            // SAFETY: the index is within the capacity that `new` was promised.
            unsafe { self.pointer.add(index).write(value) };
        }
        Ok(())
    }
}

/// # Safety
/// `pointer` is NULL or has room for a value.
pub(crate) unsafe fn put<T>(pointer: *mut T, name: &str, value: impl FnOnce() -> Result<T>) -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe { Buffer::new(pointer, 1, name) }?.fill(1, [value()?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("defect")), PdcchStatus::Internal);
    }
}
