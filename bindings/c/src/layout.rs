//! DCI fields.

use std::ffi::c_char;

use pdcch::dci::{Config, Format, Layout, RntiType, SearchSpace};

use crate::boundary::{PdcchStatus, Result, array, given, guard, invalid, put, text};
use crate::values::PdcchPayload;

/// A DCI format in one configuration.
pub struct PdcchLayout(Layout);

/// A field's value.
#[repr(C)]
pub struct PdcchField {
    /// The name, as `pdcch dci sizes` prints it.
    pub name: *const c_char,
    /// The value.
    pub value: u64,
}

/// Lays a format out. The arguments are those of a line for `pdcch dci split`, such as "1_0", "c-rnti", "common" and
/// "{\"coreset0_size_rb\": 48}". All but `format` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_layout_new(
    format: *const c_char,
    rnti_type: *const c_char,
    search_space: *const c_char,
    config_json: *const c_char,
    layout: *mut Box<PdcchLayout>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        put(layout, "layout", || {
            let format: Format = given(text(format)?, "format")?.parse().map_err(invalid)?;
            let rnti_type = text(rnti_type)?.map(str::parse::<RntiType>).transpose().map_err(invalid)?;
            let search_space =
                text(search_space)?.map(str::parse::<SearchSpace>).transpose().map_err(invalid)?;
            let keys = serde_json::from_str(text(config_json)?.unwrap_or("{}")).map_err(invalid)?;
            let config = Config::from_json(format.family(), &keys).map_err(invalid)?;
            Ok(Box::new(PdcchLayout(Layout::new(format, rnti_type, search_space, &config).map_err(invalid)?)))
        })
    })
}

/// Frees a layout. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_layout_free(layout: Option<Box<PdcchLayout>>) {
    drop(layout);
}

/// The bits of a payload; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_layout_size(layout: Option<&PdcchLayout>) -> usize {
    layout.map_or(0, |layout| layout.0.size())
}

/// Reads the field with this `name`. It is an error if the payload has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_layout_get(
    layout: Option<&PdcchLayout>,
    payload: Option<&PdcchPayload>,
    name: *const c_char,
    value: *mut u64,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let dci = given(layout, "layout")?.0.split(&given(payload, "payload")?.get()?).map_err(invalid)?;
        let name = given(text(name)?, "name")?;
        put(value, "value", || {
            dci.get(name).ok_or_else(|| invalid(format!("the payload has no field {name}")))
        })
    })
}

/// Makes a payload of `count` fields. Those left out are 0, and the format's flag sets itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_layout_pack_partial(
    layout: Option<&PdcchLayout>,
    fields: *const PdcchField,
    count: usize,
    payload: *mut PdcchPayload,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let named = |field: &PdcchField| Ok((given(text(field.name)?, "name")?, field.value));
        let fields: Vec<_> = array(fields, count, "fields")?.iter().map(named).collect::<Result<_>>()?;
        put(payload, "payload", || {
            Ok(given(layout, "layout")?.0.pack_partial(fields).map_err(invalid)?.into())
        })
    })
}
