//! Splitting batches of payloads into fields.

use pdcch_dci::Columns;

use crate::{Backend, Engine, Error, Payload};

impl Engine {
    /// Appends the fields of each payload to `columns`, as [`Columns::extend`] does. It stops at the first
    /// payload that does not fit the layout, and keeps the rows before that one.
    ///
    /// [`Backend::Gpu`] reads the fields in a shader, but for those whose place depends on the payload's
    /// content. The other back ends use the CPU, which is done sooner than the payloads could be uploaded.
    ///
    /// ```
    /// use pdcch::Engine;
    /// use pdcch::dci::nr::NrConfig;
    /// use pdcch::dci::{Columns, Format, Layout, RntiType, SearchSpace};
    ///
    /// let mut config = NrConfig::default();
    /// config.coreset0_size_rb = Some(48);
    /// let layout = Layout::new(Format::Nr1_0, RntiType::Si, SearchSpace::Common, &config.into())?;
    /// let mut columns = Columns::new(&layout);
    /// Engine::default().split(&["000010111110010000101000000000000000000".parse()?], &mut columns)?;
    /// assert_eq!(columns.get("time_domain_resource_assignment"), Some(&[2][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn split(&self, payloads: &[Payload], columns: &mut Columns) -> Result<(), Error> {
        if self.backend() != Backend::Gpu {
            return Ok(columns.extend(payloads)?);
        }
        columns.extend_with(payloads, |payloads, fields, rows| {
            self.split_on_gpu(payloads, fields, rows).map_err(Error::from_kernels)
        })
    }
}
