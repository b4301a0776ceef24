//! Finds cells without being told their technology, or which way round I and Q are.

use std::ops::Range;

use crate::{
    Config, Error, Notice, NoticeKind, Rat, Stage, lte, nbiot, nr,
    receiver::{CellReceiver, CellSearch, Search, Setup},
    window::Window,
};

/// Recordings above these are more often of NR than of LTE, whose search is otherwise the cheaper.
const NR_FREQUENCY: f64 = 2.7e9;
const NR_SAMPLE_RATE: f64 = 31e6;

type Cells = Vec<Box<dyn CellReceiver>>;

pub(super) struct Finder {
    /// The likeliest first. Those that have found nothing are dropped once another has.
    searches: Vec<(Rat, Box<dyn CellSearch>)>,
    /// Whether I and Q are swapped, once a cell has shown it.
    swapped: Option<bool>,
    /// The failure at the latest stage.
    failure: Option<Notice>,
}

impl Finder {
    /// Looks for `rats`, or for any technology if there are none.
    pub fn new(setup: &Setup, config: &Config, rats: &[Rat]) -> Result<Self, Error> {
        let nr_first = setup.frequency.is_some_and(|frequency| frequency > NR_FREQUENCY)
            || setup.sample_rate > NR_SAMPLE_RATE;
        let order = if nr_first { [Rat::Nr, Rat::Lte, Rat::Nbiot] } else { [Rat::Lte, Rat::Nr, Rat::Nbiot] };
        let mut searches = Vec::new();
        let mut failure = None;
        for rat in order.into_iter().filter(|rat| rats.is_empty() || rats.contains(rat)) {
            let search = match rat {
                Rat::Nr => nr::cell_search(setup, &config.nr.clone().unwrap_or_default()),
                Rat::Nbiot => nbiot::cell_search(setup, &config.nbiot.clone().unwrap_or_default()),
                Rat::Lte => lte::cell_search(setup, &config.lte.clone().unwrap_or_default()),
            };
            match search {
                Err(unfit) if rats.is_empty() => {
                    failure = Some(Notice::failed(Stage::Samples, unfit.to_string()))
                }
                search => searches.push((rat, search?)),
            }
        }
        Ok(Self { searches, swapped: None, failure })
    }

    /// Whether I and Q have turned out to be swapped.
    pub fn swapped(&self) -> bool {
        self.swapped == Some(true)
    }

    /// Searches `span`, for one technology after another until one has cells, or for `every` one.
    /// It leaves `window` the way round that cells were found.
    pub fn search(&mut self, window: &mut Window, span: &Range<i64>, effort: Effort) -> Result<Cells, Error> {
        let quick = [Some(self.swapped()), (self.swapped.is_none() && effort.swapped).then_some(true)];
        let harder = effort.harder.map(|swapped| self.swapped.unwrap_or(swapped));
        let attempts = quick.into_iter().flatten().map(|swapped| (swapped, false));
        for (swapped, harder) in attempts.chain(harder.map(|swapped| (swapped, true))) {
            window.set_swapped(swapped);
            let cells = self.search_rats(window, span, harder, effort.every_rat)?;
            if !cells.is_empty() {
                self.swapped = Some(swapped);
                return Ok(cells);
            }
        }
        window.set_swapped(self.swapped());
        Ok(Vec::new())
    }

    fn search_rats(
        &mut self,
        window: &Window,
        span: &Range<i64>,
        harder: bool,
        every_rat: bool,
    ) -> Result<Cells, Error> {
        let mut cells = Vec::new();
        for (_, search) in &mut self.searches {
            let result = match harder {
                true => search.search_harder(window, span.clone())?,
                false => Some(search.search(window, span.clone())?),
            };
            match result {
                Some(Search::Found(found)) => cells.extend(found),
                Some(Search::Failed(notice)) if stage(Some(&notice)) > stage(self.failure.as_ref()) => {
                    self.failure = Some(notice);
                }
                _ => {}
            }
            if !cells.is_empty() && !every_rat {
                break;
            }
        }
        if !cells.is_empty() && self.swapped.is_none() {
            self.searches.retain(|(rat, _)| cells.iter().any(|cell| cell.cell().rat == *rat));
        }
        Ok(cells)
    }

    /// Why no cell was found in `seconds` of samples.
    pub fn failure(self, seconds: f64) -> Notice {
        // Noise passes the first stage of one technology or another, so that says nothing.
        let telling = |notice: &Notice| {
            self.searches.len() <= 1 || !matches!(stage(Some(notice)), Some(Stage::Pss | Stage::Sss))
        };
        self.failure.filter(telling).unwrap_or_else(|| {
            let message = format!("no NR, LTE or NB-IoT synchronisation signal was found in {seconds:.3} s");
            Notice::failed(Stage::Pss, message).advise(
                "check the sample rate, the datatype and the gain, and that the recording covers the cell's \
                 SSB (NR) or centre (LTE) for 20 ms or more; a cut without one needs its cell in the configuration",
            )
        })
    }
}

/// How far one search goes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Whether to try swapped I and Q as well.
    pub swapped: bool,
    /// Whether to search harder at last, and if so, whether with I and Q swapped.
    pub harder: Option<bool>,
    pub every_rat: bool,
}

fn stage(notice: Option<&Notice>) -> Option<Stage> {
    match notice?.kind {
        NoticeKind::Failed(stage) => Some(stage),
        _ => None,
    }
}
