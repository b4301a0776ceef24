//! Where point A and CORESET 0 lie in the recording. Frequencies are from its centre, without the
//! carrier offset.

use crate::nr::{
    Config,
    phy::{Mib, Numerology, Spectrum, SsbCase, Type0},
};

/// An SSB, with the way that it is read.
#[derive(Clone, Copy, Debug)]
pub struct Beacon {
    /// Of its subcarrier 120.
    pub frequency: f64,
    pub mib: Mib,
    pub case: SsbCase,
    pub spectrum: Spectrum,
}

/// What is known of a cell apart from its configuration.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub pci: u16,
    pub beacon: Option<Beacon>,
    /// The frequency of the recording.
    pub centre: Option<f64>,
    pub sample_rate: f64,
    /// Point A as the DM-RS shows it.
    pub point_a: Option<f64>,
}

pub(super) struct Geometry {
    pub beacon: Option<Beacon>,
    /// The numerology of the carrier.
    pub common: Numerology,
    /// CORESET 0 by the tables, and the frequency of its first subcarrier.
    pub type0: Option<(Type0, f64)>,
    point_a: Option<f64>,
}

impl Beacon {
    pub fn type0(&self) -> Option<Type0> {
        Type0::new(&self.mib, self.case, self.spectrum)
    }

    pub fn common_numerology(&self) -> Numerology {
        self.spectrum.common_numerology(&self.mib, self.case)
    }

    /// The start of the common resource block that holds the SSB's start, if the MIB tells it.
    pub fn common_block(&self) -> Option<f64> {
        let below = self.spectrum.common_block_frequency(&self.mib, self.case);
        self.spectrum.has_coreset_zero(&self.mib).then_some(self.frequency + below)
    }

    /// The Hz that `offsetToPointA` counts in (TS 38.211 4.4.4.2).
    pub fn offset_unit(&self) -> f64 {
        12.0 * if self.spectrum.is_fr2() { 60e3 } else { 15e3 }
    }

    /// The same SSB, had its MIB announced CORESET 0. `controlResourceSetZero` does so in RRC.
    fn with_coreset_zero(self, coreset_zero: u8, numerology: Numerology, point_a: f64) -> Self {
        let mib = Mib {
            k_ssb: 0,
            coreset_zero,
            search_space_zero: 0,
            scs30or120: numerology.mu() % 2 == 1,
            ..self.mib
        };
        let above = self.frequency + self.spectrum.common_block_frequency(&mib, self.case) - point_a;
        let unit = if self.spectrum.is_fr2() { numerology.spacing() } else { 15e3 };
        let per_block = (12.0 * numerology.spacing() / unit) as i64;
        Self {
            mib: Mib { k_ssb: ((above / unit).round() as i64).rem_euclid(per_block) as u8, ..mib },
            ..self
        }
    }
}

impl Geometry {
    pub fn new(config: &Config, anchor: &Anchor) -> Result<Self, String> {
        let common = config.numerology()?.or(anchor.beacon.map(|beacon| beacon.common_numerology()));
        let common = common.ok_or("`subcarrierSpacing` is missing")?;
        let point_a = point_a(config, anchor, common)?;
        let described = config.coresets().iter().any(|coreset| coreset.control_resource_set_id == 0);
        let beacon = match (anchor.beacon, config.coreset_zero, point_a) {
            (Some(beacon), Some(index), Some(point_a)) if beacon.common_block().is_none() && !described => {
                Some(beacon.with_coreset_zero(index, common, point_a))
            }
            (beacon, ..) => beacon,
        };
        let type0 =
            beacon.and_then(|beacon| beacon.type0().map(|type0| (type0, beacon.frequency + type0.frequency)));
        Ok(Self { beacon, common, type0, point_a })
    }

    pub fn point_a(&self) -> Result<f64, String> {
        self.point_a.ok_or_else(|| {
            "point A is unknown; give `offsetToPointA`, `absoluteFrequencyPointA` with the recording's frequency, \
             or `carrierBandwidth` if the recording is centred on the carrier"
                .into()
        })
    }

    /// The common resource block that starts at `frequency`.
    pub fn common_block_at(&self, frequency: f64, numerology: Numerology) -> Option<usize> {
        let blocks = ((frequency - self.point_a?) / (12.0 * numerology.spacing())).round();
        (0.0..=2473.0).contains(&blocks).then_some(blocks as usize)
    }
}

/// Prefers what relates point A to the SSB, as that does not depend on the recording's metadata.
fn point_a(config: &Config, anchor: &Anchor, common: Numerology) -> Result<Option<f64>, String> {
    let block_width = |numerology: Numerology| 12.0 * numerology.spacing();
    let grid = anchor.beacon.and_then(|beacon| Some((beacon, beacon.common_block()?)));
    let from_offset = grid
        .zip(config.offset_to_point_a)
        .map(|((beacon, block), offset)| block - offset as f64 * beacon.offset_unit());
    let centre_by_ssb =
        config.ssb_frequency()?.zip(anchor.beacon).map(|(ssb, beacon)| ssb - beacon.frequency);
    let from_absolute =
        |centre: Option<f64>| Ok::<_, String>(config.point_a()?.zip(centre).map(|(a, centre)| a - centre));
    let from_zero = grid.and_then(|(beacon, _)| {
        let first =
            config.coresets().iter().find(|coreset| coreset.control_resource_set_id == 0)?.first_prb?;
        beacon
            .type0()
            .map(|type0| beacon.frequency + type0.frequency - first as f64 * block_width(type0.numerology))
    });
    let carrier_centre =
        config.carrier_centre_hz.zip(anchor.centre).map(|(carrier, centre)| carrier - centre);
    let carrier_centre = config.carrier_centre_offset_hz.or(carrier_centre).unwrap_or(0.0);
    let below_centre =
        |blocks: usize| (blocks as f64 / 2.0 + config.offset_to_carrier as f64) * block_width(common);
    let from_carrier = config.carrier_bandwidth.map(|blocks| carrier_centre - below_centre(blocks));

    let exact = from_offset.or(from_absolute(centre_by_ssb)?).or(from_zero);
    let Some(point_a) = exact.or(from_absolute(anchor.centre)?).or(anchor.point_a).or(from_carrier) else {
        return Ok(None);
    };
    let Some((beacon, block)) = grid else { return Ok(Some(point_a)) };
    let width = block_width(beacon.common_numerology());
    let on_grid = block - ((block - point_a) / width).round() * width;
    if exact.is_some() && (on_grid - point_a).abs() > 1.0 {
        let (khz, k_ssb) = ((point_a - on_grid) / 1e3, beacon.mib.k_ssb);
        return Err(format!(
            "point A is {khz} kHz off the resource blocks that the MIB gives with k_SSB = {k_ssb}; \
             `offsetToPointA` counts blocks of 15 kHz in FR1 and of 60 kHz in FR2"
        ));
    }
    Ok(Some(on_grid))
}
