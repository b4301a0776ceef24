//! One size and scrambling to decode with, and the ways to read what comes out.

use pdcch_crc::Payload;
use pdcch_dci::{Config, FieldKind, Format, Layout, RntiType};

use super::formats::{Shape, is_scheduling};

pub const SI_RNTI: u16 = 0xffff;
pub const P_RNTI: u16 = 0xfffe;
/// TS 38.321 7.1 and 5.1.3.
const LAST_C_RNTI: u16 = 0xfff2;
const LAST_RA_RNTI: u16 = 14 * 80 * 8 * 2;
/// A random-access response is sent in QPSK (TS 38.214 5.1.3.1).
const LAST_QPSK_MCS: u64 = 9;
/// The bits of evidence against a payload whose padding or reserved bits are not zero.
const UNCLEAN: f32 = 8.0;

#[derive(Clone, Debug)]
pub struct Trial {
    pub bits: usize,
    /// Whether the scrambling depends on the RNTI.
    pub ue_scrambled: bool,
    /// The search spaces that have it, as bits.
    pub spaces: u64,
    pub readings: Vec<Reading>,
}

#[derive(Clone, Debug)]
pub struct Reading {
    /// An index into the monitor's search spaces.
    pub space: usize,
    pub format: Format,
    pub rnti_type: RntiType,
    pub layout: Option<Layout>,
    /// Whether only the size is known, so that other formats may be meant.
    pub is_guess: bool,
}

impl Trial {
    pub(super) fn new(bits: usize, ue_scrambled: bool) -> Self {
        Self { bits, ue_scrambled, spaces: 0, readings: Vec::new() }
    }

    pub(super) fn add(&mut self, reading: Reading) {
        self.spaces |= 1 << reading.space;
        self.readings.push(reading);
    }
}

impl Reading {
    pub(super) fn new(space: usize, Shape { format, rnti_type, layout, .. }: Shape, is_guess: bool) -> Self {
        Self { space, format, rnti_type, is_guess: is_guess && layout.is_none(), layout }
    }

    /// The bits of evidence that the RNTI and the content add; nothing if they rule this reading out.
    /// `is_ue` says that the RNTI is known to be a UE's.
    pub fn evidence(&self, rnti: u16, payload: &Payload, is_ue: bool) -> Option<f32> {
        let fits = match self.rnti_type {
            RntiType::Si => rnti == SI_RNTI,
            RntiType::P => rnti == P_RNTI,
            RntiType::Ra => (1..=LAST_RA_RNTI).contains(&rnti) && !is_ue && self.is_response(payload),
            RntiType::C => {
                (1..=LAST_C_RNTI).contains(&rnti) && payload.bit(0) == self.format.name().starts_with('1')
            }
            _ => rnti != 0,
        };
        // Nothing tells the RNTI of a group from a UE's. Where both fit, a UE's is the likelier.
        let prior = if is_scheduling(self.format) { 0.0 } else { -1.0 };
        let Some(layout) = self.layout.as_ref().filter(|_| fits) else { return fits.then_some(prior) };
        let dci = layout.split(payload).ok()?;
        let filler = dci
            .variant()
            .rows()
            .iter()
            .filter(|row| matches!(row.kind(), FieldKind::Reserved | FieldKind::Padding(_)));
        Some(
            prior
                + if dci.has_clean_filler() {
                    filler.map(|row| row.width()).sum::<usize>() as f32
                } else {
                    -UNCLEAN
                },
        )
    }

    /// Whether the payload makes sense as the DCI of a random-access response.
    fn is_response(&self, payload: &Payload) -> bool {
        let Some(dci) = self.layout.as_ref().and_then(|layout| layout.split(payload).ok()) else {
            return false;
        };
        let Config::Nr(config) = dci.layout().config() else { return false };
        let blocks = config.coreset0_size_rb.or(config.initial_dl_bwp_size_rb).unwrap_or(0) as u64;
        let is_at_most = |field, most| dci.get(field).is_none_or(|value| value <= most);
        dci.has_clean_filler()
            && is_at_most(
                "frequency_domain_resource_assignment",
                (blocks * (blocks + 1) / 2).saturating_sub(1),
            )
            && is_at_most("modulation_and_coding_scheme", LAST_QPSK_MCS)
            && is_at_most("tb_scaling", 2)
    }

    /// The formats that a guess may also be.
    pub fn other_formats(&self) -> Vec<&'static str> {
        match self.format {
            Format::Nr0_1 if self.is_guess => vec![Format::Nr0_2.name()],
            Format::Nr1_1 if self.is_guess => vec![Format::Nr1_2.name()],
            _ => Vec::new(),
        }
    }
}
