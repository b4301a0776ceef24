//! A format in one configuration.

use std::sync::{Arc, OnceLock};

use pdcch_crc::Payload;

use super::{Dci, Draft, Variant};
use crate::addressing::Context;
use crate::{Config, Error, Format, Result, RntiType, SearchSpace, families};

/// Where the fields of one format lie in one configuration, after size alignment.
///
/// Build it once and use it for any number of payloads. It is cheap to clone and to share between threads.
#[derive(Clone, Debug)]
pub struct Layout {
    format: Format,
    context: Option<Context>,
    size: usize,
    variants: Arc<[Variant]>,
    config: Config,
    counterpart: Arc<OnceLock<Option<Layout>>>,
}

impl Layout {
    /// Lays `format` out.
    ///
    /// Without `rnti_type`, the first of [`Format::rnti_types`] applies: the C-RNTI where there is a choice.
    /// Without `search_space`, a UE's own RNTI is in a UE-specific search space and any other in a common
    /// one; NR's 0_0 and 1_0 are in a common one unless `ue_formats_0_0_and_1_0` is set. An SCI ignores both.
    pub fn new(
        format: Format,
        rnti_type: impl Into<Option<RntiType>>,
        search_space: impl Into<Option<SearchSpace>>,
        config: &Config,
    ) -> Result<Self> {
        let (context, draft) = families::draft(format, rnti_type.into(), search_space.into(), config)?;
        Self::from_draft(format, context, draft, config.clone())
    }

    pub(crate) fn from_draft(
        format: Format,
        context: Option<Context>,
        draft: Draft,
        config: Config,
    ) -> Result<Self> {
        let size = draft.size();
        if size > Payload::MAX_BITS {
            let reason = format!("gives format {format} {size} bits, more than any control channel carries");
            return Err(Error::forbidden("config", reason, format.clause()));
        }
        Ok(Self {
            format,
            context,
            size,
            variants: draft.variants.into(),
            config,
            counterpart: Arc::default(),
        })
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The RNTI type; `None` for an SCI.
    pub fn rnti_type(&self) -> Option<RntiType> {
        self.context.map(|context| context.rnti_type)
    }

    /// The search space; `None` for an SCI.
    pub fn search_space(&self) -> Option<SearchSpace> {
        self.context.map(|context| context.search_space)
    }

    /// The configuration.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The payload size in bits, without the CRC.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Every arrangement that a payload can have. There is at least one.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The layout of the [counterpart](Format::counterpart), if that has the same size here, so that only
    /// the flag bit tells the two apart.
    pub fn counterpart(&self) -> Option<Self> {
        self.cached_counterpart().cloned()
    }

    fn cached_counterpart(&self) -> Option<&Self> {
        let build = || {
            Self::new(self.format.counterpart()?, self.rnti_type(), self.search_space(), &self.config).ok()
        };
        self.counterpart.get_or_init(|| build().filter(|other| other.size == self.size)).as_ref()
    }

    /// Whether `payload` has the size and the flag bit of this format.
    pub fn accepts(&self, payload: &Payload) -> bool {
        payload.len() == self.size && self.variants[self.variant_index(payload)].wrong_flag(payload).is_none()
    }

    /// Splits `payload` with the first of `layouts` that [accepts](Self::accepts) it.
    pub fn pick<'a>(layouts: impl IntoIterator<Item = &'a Self>, payload: &Payload) -> Option<Dci<'a>> {
        layouts.into_iter().find(|layout| layout.accepts(payload))?.split(payload).ok()
    }

    /// Splits `payload` into its fields, without allocating. Its size and flag bit must be the format's.
    pub fn split(&self, payload: &Payload) -> Result<Dci<'_>> {
        self.check_length(payload)?;
        let variant = &self.variants[self.variant_index(payload)];
        self.check_flag(variant, payload)?;
        Ok(Dci::new(self, variant, *payload))
    }

    /// Like [`Self::split`], but as the [counterpart](Self::counterpart) if the flag bit says so.
    pub fn split_by_flag(&self, payload: &Payload) -> Result<Dci<'_>> {
        self.split(payload).or_else(|error| Self::pick(self.cached_counterpart(), payload).ok_or(error))
    }

    pub(crate) fn context(&self) -> Option<Context> {
        self.context
    }

    pub(super) fn variant_index(&self, payload: &Payload) -> usize {
        // The variants cover every payload, so the last one needs no test.
        let last = self.variants.len() - 1;
        self.variants[..last].iter().position(|variant| variant.applies_to(payload)).unwrap_or(last)
    }

    pub(super) fn check_length(&self, payload: &Payload) -> Result<()> {
        if payload.len() == self.size {
            return Ok(());
        }
        Err(Error::WrongLength { format: self.format, expected: self.size, actual: payload.len() })
    }

    pub(super) fn check_flag(&self, variant: &Variant, payload: &Payload) -> Result<()> {
        let Some((flag, expected)) = variant.wrong_flag(payload) else { return Ok(()) };
        let field = flag.name().to_owned();
        Err(Error::WrongFlag { format: self.format, field, expected, actual: flag.read(payload) })
    }
}
