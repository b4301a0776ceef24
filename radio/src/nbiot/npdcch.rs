//! From the soft bits of subframes to records.

use pdcch::{Batch, Candidate, Channel, Decoder, Encoder, Hit, Message};
use pdcch_dci::{Format, Layout, RntiType, SearchSpace};

use super::{
    Config,
    repetitions::{Combiner, Extent},
    signals::HYPERFRAME,
    verdict::{self, Finding, MIN_SURPRISE, Verdicts},
};
use crate::{
    Error, Rat, Record,
    dsp::{decibels, sign},
    receiver::Setup,
    recurrence::Recurrence,
};

const P_RNTI: u16 = 0xfffe;
/// An anchor carrier's RA-RNTIs (TS 36.321 5.1.4).
const RA_RNTIS: std::ops::RangeInclusive<u16> = 1..=256;

pub struct Npdcch {
    pci: u16,
    knows_sfn: bool,
    decoder: Decoder,
    given_rntis: Vec<u16>,
    layouts: Vec<Layout>,
    combiner: Combiner,
    /// The soft bits of the candidates that wait to be decoded, and where each one's are.
    pool: Vec<f32>,
    candidates: Vec<(Extent, std::ops::Range<usize>)>,
    verdicts: Verdicts,
    last_start: Option<f64>,
    recurrence: Recurrence<Record>,
}

impl Npdcch {
    pub fn new(
        pci: u16,
        knows_sfn: bool,
        places: &[usize],
        setup: &Setup,
        config: &Config,
    ) -> Result<Self, Error> {
        let dci = config.dci.clone().into();
        // Where two layouts fit a payload, the first is taken.
        let layouts = [
            (Format::N2, RntiType::P, SearchSpace::Common),
            (Format::N1, RntiType::Ra, SearchSpace::Common),
            (Format::N0, RntiType::C, SearchSpace::Ue),
            (Format::N1, RntiType::C, SearchSpace::Ue),
            (Format::N0, RntiType::C, SearchSpace::Common),
            (Format::N1, RntiType::C, SearchSpace::Common),
        ];
        let layouts = layouts.into_iter().map(|(format, rnti, space)| Layout::new(format, rnti, space, &dci));
        Ok(Self {
            pci,
            knows_sfn,
            decoder: setup.decoder.clone(),
            given_rntis: setup.rntis.iter().copied().chain([P_RNTI]).collect(),
            layouts: layouts
                .collect::<Result<_, _>>()
                .map_err(|cause| Error::Config(format!("nbiot.dci: {cause}")))?,
            combiner: Combiner::new(pci, places),
            pool: Vec::new(),
            candidates: Vec::new(),
            verdicts: Verdicts::default(),
            last_start: None,
            recurrence: Recurrence::new(),
        })
    }

    /// Takes in the subframe `number`, which starts at `time` in the recording.
    pub fn push(&mut self, number: i64, time: f64, soft_bits: Vec<f32>) {
        self.combiner.push((number, time), soft_bits, |extent, soft_bits| {
            self.candidates.push((extent, self.pool.len()..self.pool.len() + soft_bits.len()));
            self.pool.extend_from_slice(soft_bits);
        });
    }

    /// Decodes what was pushed, in one batch.
    pub fn decode(&mut self, records: &mut Vec<Record>) -> Result<(), Error> {
        let mut sizes: Vec<usize> = self.layouts.iter().map(Layout::size).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let mut batch = Batch::new();
        for (_, soft_bits) in &self.candidates {
            for &size in &sizes {
                batch
                    .push(Candidate::new(Channel::Npdcch, soft_bits.clone(), size))
                    .map_err(Error::decoder)?;
            }
        }
        for hit in self.decoder.decode(&self.pool[..], &batch).map_err(Error::decoder)? {
            let surprise = verdict::surprise(&hit, self.knows(hit.rnti));
            if surprise > MIN_SURPRISE {
                let finding = self.measure(hit.candidate / sizes.len(), &hit, surprise)?;
                self.settle(finding.extent.subframes.end - 1, records);
                self.verdicts.offer(finding);
            }
        }
        self.settle(self.combiner.count(), records);
        if let Some((latest, _)) = self.candidates.last() {
            self.recurrence.expire(latest.start.1);
        }
        self.candidates.clear();
        self.pool.clear();
        Ok(())
    }

    /// Compares a candidate's soft bits with the codeword of its hit.
    fn measure(&self, candidate: usize, hit: &Hit, surprise: f32) -> Result<Finding, Error> {
        let (extent, soft_bits) = self.candidates[candidate].clone();
        let (soft_bits, Hit { rnti, payload, .. }) = (&self.pool[soft_bits], *hit);
        let message = Message::new(Channel::Npdcch, payload, soft_bits.len()).rnti(rnti);
        let codewords = Encoder::new().encode(&[message]).map_err(Error::decoder)?;
        let bits = codewords.iter().flat_map(|codeword| codeword.bits());
        let agreement: f32 = bits.zip(soft_bits).map(|(bit, soft)| sign(bit) * soft).sum();
        let (coded_bits, norm) =
            (soft_bits.len(), soft_bits.iter().map(|soft| soft * soft).sum::<f32>().sqrt());
        let correlation = agreement / (norm * (coded_bits as f32).sqrt());
        Ok(Finding { extent, rnti, payload, coded_bits, surprise, correlation, norm })
    }

    /// Gives up waiting for further repetitions.
    pub fn flush(&mut self, records: &mut Vec<Record>) {
        self.settle(i64::MAX, records);
        self.combiner.interrupt();
    }

    pub fn held_since(&self) -> Option<f64> {
        self.verdicts.held_since().into_iter().chain(self.recurrence.held_since()).reduce(f64::min)
    }

    /// The time of the latest DCI that has been settled.
    pub fn last_start(&self) -> Option<f64> {
        self.last_start
    }

    fn knows(&self, rnti: u16) -> bool {
        self.given_rntis.contains(&rnti) || self.recurrence.trusts(rnti)
    }

    fn settle(&mut self, now: i64, records: &mut Vec<Record>) {
        for finding in self.verdicts.settle(now) {
            self.last_start = Some(finding.extent.start.1);
            if let Some(record) = self.record(&finding) {
                let evidence = if finding.is_reliable() || self.knows(finding.rnti) { 1.0 } else { 0.5 };
                self.recurrence.offer(record.rnti, record.time, evidence, record, records);
            }
        }
    }

    fn record(&self, finding: &Finding) -> Option<Record> {
        let Finding { rnti, payload, ref extent, .. } = *finding;
        let addresses = |layout: &&Layout| match layout.rnti_type() {
            Some(RntiType::P) => rnti == P_RNTI,
            Some(RntiType::Ra) => RA_RNTIS.contains(&rnti) && !self.given_rntis.contains(&rnti),
            _ => (1..=0xfff3).contains(&rnti),
        };
        let dci = Layout::pick(self.layouts.iter().filter(addresses), &payload)?;
        let (number, time) = (extent.start.0.rem_euclid(HYPERFRAME), extent.start.1);
        let record = Record {
            sfn: self.knows_sfn.then_some((number / 10) as u16),
            subframe: Some((number % 10) as u8),
            time,
            rnti_type: dci.layout().rnti_type()?,
            aggregation_level: extent.ncces.len() as u8,
            cce: extent.ncces.start,
            repetitions: Some(finding.repetitions() as u16),
            snr_db: decibels(finding.combined_snr() / finding.repetitions() as f32),
            confidence: finding.confidence(self.knows(rnti)),
            ..Record::new(Rat::Nbiot, self.pci, rnti, payload)
        };
        Some(record.with_dci(dci))
    }
}
