//! What to look for in a cell: its CORESETs, their search spaces, and the sizes of their DCIs.

mod formats;
mod geometry;
mod monitor;
mod trial;

pub use geometry::{Anchor, Beacon};
pub use monitor::{Monitor, Space};
use pdcch::nr::Coreset;
use pdcch_dci::SearchSpace;
pub use trial::{P_RNTI, Reading, SI_RNTI, Trial};

use self::{formats::Formats, geometry::Geometry};
use super::{
    Config,
    config::{CoresetConfig, Granularity, Interleaving, Schedule, SearchSpaceConfig, Uplink},
    coreset::CoresetLayout,
    phy::{Numerology, Type0},
};
use crate::{Notice, NoticeKind};

/// The least share of a CORESET that is worth decoding.
const MIN_RECORDED: f64 = 0.25;

/// The CORESETs of a cell that lie in the recorded band.
pub struct Plan {
    pub monitors: Vec<Monitor>,
    pub uplink: Option<Uplink>,
    /// Why a CORESET is missing from `monitors`.
    pub unrecorded: Vec<String>,
    pub notices: Vec<Notice>,
}

struct Planner<'a> {
    config: &'a Config,
    anchor: &'a Anchor,
    geometry: Geometry,
    plan: Plan,
}

impl Plan {
    /// Fails with what is wrong in the configuration.
    pub fn new(config: &Config, anchor: &Anchor) -> Result<Self, String> {
        let geometry = Geometry::new(config, anchor)?;
        let uplink = config.tdd.as_ref().map(|tdd| tdd.uplink(geometry.common)).transpose()?;
        let notices = config.notes.iter().map(|note| Notice::new(NoticeKind::Assumed, note)).collect();
        let plan = Self { monitors: Vec::new(), uplink, unrecorded: Vec::new(), notices };
        let mut planner = Planner { config, anchor, geometry, plan };
        if let Some((type0, frequency)) = planner.geometry.type0 {
            planner.add_zero(&type0, frequency).map_err(|cause| format!("CORESET 0: {cause}"))?;
        }
        for coreset in config.coresets() {
            let id = coreset.control_resource_set_id;
            if id != 0 || planner.geometry.type0.is_none() {
                planner.add_configured(coreset).map_err(|cause| format!("CORESET {id}: {cause}"))?;
            }
        }
        Ok(planner.plan)
    }
}

impl Planner<'_> {
    fn add_zero(&mut self, type0: &Type0, frequency: f64) -> Result<(), String> {
        let pci = self.anchor.pci;
        let interleaving =
            type0.interleaved.then_some(Interleaving { bundle_size: 6, rows: 2, shift: pci.into() });
        let blocks: Vec<usize> = (0..type0.resource_blocks).collect();
        let layout = lay_out(&blocks, type0.symbols, interleaving, type0.numerology, pci)?;
        let occasions = (0..8).flat_map(|index| type0.occasions(index));
        // Paging and random access have search spaces of their own, which mostly start the slot.
        let symbols = occasions.map(|occasion| occasion.symbol).chain([0]).collect();
        let start = self.geometry.common_block_at(frequency, type0.numerology);
        let monitor = Monitor::new(&CoresetConfig::default(), pci, layout, frequency, type0.sent_blocks);
        self.add(monitor, &CoresetConfig::default(), start, symbols)
    }

    fn add_configured(&mut self, coreset: &CoresetConfig) -> Result<(), String> {
        let (config, pci) = (self.config, self.anchor.pci);
        let (numerology, blocks) = config.place_of(coreset, self.geometry.common)?;
        let own_reference = if coreset.control_resource_set_id == 0 { blocks[0] } else { 0 };
        let reference = coreset.dmrs_reference_prb.unwrap_or(own_reference);
        if reference > blocks[0] {
            return Err("`dmrs_reference_prb` lies above its first resource block".into());
        }
        let from_reference: Vec<usize> = blocks.iter().map(|block| block - reference).collect();
        let dmrs_id = coreset.scrambling_id.unwrap_or(pci);
        let mut layout =
            lay_out(&from_reference, coreset.duration, coreset.interleaving(pci)?, numerology, dmrs_id)?;
        layout.wideband = coreset.precoder_granularity == Some(Granularity::Wideband);
        let frequency = self.geometry.point_a()? + (12 * reference) as f64 * numerology.spacing();
        self.add(
            Monitor::new(coreset, pci, layout, frequency, blocks.len()),
            coreset,
            Some(blocks[0]),
            vec![0],
        )
    }

    /// Gives `monitor` its search spaces. Without any, it has `symbols` of every slot.
    fn add(
        &mut self,
        mut monitor: Monitor,
        coreset: &CoresetConfig,
        start: Option<usize>,
        symbols: Vec<usize>,
    ) -> Result<(), String> {
        let id = monitor.id;
        let is_here = |space: &&SearchSpaceConfig| space.control_resource_set_id == id;
        let spaces: Vec<_> = self.config.search_spaces().iter().filter(is_here).collect();
        let numerology = monitor.layout().numerology;
        let formats = Formats::new(self.config, &self.geometry, coreset, numerology, start)?;
        if id == 0 || spaces.is_empty() {
            monitor.watch(
                Space::open(SearchSpace::Common, Schedule::every_slot(symbols.clone())),
                &[],
                &formats,
            )?;
        }
        if id != 0 && spaces.is_empty() {
            monitor.watch(Space::open(SearchSpace::Ue, Schedule::every_slot(symbols)), &[], &formats)?;
        }
        for (index, space) in spaces.into_iter().enumerate() {
            let mut watch = || {
                let kind = space.kind()?;
                // SIB1 may put further common search spaces in CORESET 0.
                let candidates = space.candidates()?.filter(|_| id != 0 || kind == SearchSpace::Ue);
                monitor.watch(Space::new(kind, space.schedule()?, candidates), &space.formats()?, &formats)
            };
            watch().map_err(|cause| {
                format!("search space {}: {cause}", space.search_space_id.unwrap_or(index))
            })?;
        }
        monitor.set_formats(formats);
        self.plan
            .notices
            .extend(monitor.doubts.drain(..).map(|doubt| Notice::new(NoticeKind::Assumed, doubt)));
        self.keep_if_recorded(monitor);
        Ok(())
    }

    fn keep_if_recorded(&mut self, mut monitor: Monitor) {
        let (band, half) = (monitor.band(), self.anchor.sample_rate / 2.0);
        let share = monitor.confine_to(-half..half);
        if share < 1.0 {
            let (id, pci, extent) = (monitor.id, self.anchor.pci, if share > 0.0 { "partly " } else { "" });
            let message = format!(
                "CORESET {id} of NR cell {pci} lies {extent}outside the recorded band: it spans {:.3} to {:.3} MHz \
                 from the centre, and the recording ±{:.3} MHz",
                band.start / 1e6,
                band.end / 1e6,
                half / 1e6,
            );
            let notice = Notice::new(NoticeKind::Skipped, &message);
            self.plan.notices.push(notice.advise("record at a higher rate, or tune to the CORESET"));
            self.plan.unrecorded.push(message);
        }
        if share >= MIN_RECORDED {
            self.plan.monitors.push(monitor);
        }
    }
}

/// `blocks` come in whole groups of six.
fn lay_out(
    blocks: &[usize],
    duration: usize,
    interleaving: Option<Interleaving>,
    numerology: Numerology,
    dmrs_id: u16,
) -> Result<CoresetLayout, String> {
    let mut coreset = Coreset::contiguous(blocks.len(), duration).map_err(|error| error.to_string())?;
    if let Some(Interleaving { bundle_size, rows, shift }) = interleaving {
        coreset = coreset.interleaved(bundle_size, rows, shift).map_err(|error| error.to_string())?;
    }
    Ok(CoresetLayout { blocks: blocks.to_vec(), ..CoresetLayout::new(&coreset, numerology, 0, dmrs_id) })
}
