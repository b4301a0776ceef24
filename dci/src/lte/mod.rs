//! The configuration of the LTE, LTE-M and NB-IoT formats (TS 36.212 5.3.3.1 and 6.4.3).
//!
//! ```
//! use pdcch_dci::{Format, Layout, RntiType, lte::LteConfig};
//!
//! let mut cell = LteConfig::default();
//! cell.n_rb_dl = Some(50);
//! assert_eq!(Layout::new(Format::Lte1A, RntiType::Si, None, &cell.into())?.size(), 27);
//! # Ok::<(), pdcch_dci::Error>(())
//! ```

mod alignment;
mod bandwidth;
mod config;
mod downlink;
mod low_power;
mod lte_m;
mod meaning;
mod names;
mod nb_iot;
mod power_control;
mod rules;
mod scope;
mod uplink;

pub use config::*;
pub use meaning::MeaningConfig;

use self::scope::Scope;
use crate::Format::{self, *};
use crate::addressing::Context;
use crate::engine::Draft;
use crate::{Dci, Meaning, Result, RntiType};

pub(crate) fn rnti_types(format: Format) -> &'static [RntiType] {
    use RntiType::*;
    match format {
        Lte0 => &[C, SpsC, Tc, UlSpsV],
        Lte1 => &[C, SpsC, Tc],
        Lte1A => &[C, SpsC, Tc, Si, P, Ra, Sc, G],
        Lte1C => &[Si, P, Ra, Sc, G, M, ScN, Eimta, Cc],
        Lte1B | Lte1D | Lte4 => &[C],
        Lte3 | Lte3A => &[TpcPucch, TpcPusch],
        Lte3B => &[SrsTpc],
        Lte6_0A | N0 => &[C, SpsC, Tc, Pur],
        Lte6_0B => &[C, Tc, Pur],
        Lte6_1A => &[C, SpsC, Tc, Ra, Pur, G, Si],
        Lte6_1B => &[C, Tc, Ra, Pur, G, Si],
        N1 => &[C, Tc, Ra, Pur, G],
        Lte6_2 | N2 => &[P, Sc],
        _ => &[C, SpsC],
    }
}

pub(crate) fn draft(context: Context, config: &LteConfig) -> Result<Draft> {
    rules::check(context, config)?;
    alignment::aligned(context.format, Scope::new(context, config))
}

pub(crate) fn explain(dci: &Dci, context: Context, config: &LteConfig, out: &mut Meaning) {
    meaning::explain(dci, Scope::new(context, config), out);
}

fn is_uplink(format: Format) -> bool {
    matches!(format, Lte0 | Lte4 | Lte6_0A | Lte6_0B | N0)
}

fn is_nb_iot(format: Format) -> bool {
    matches!(format, N0 | N1 | N2)
}

/// The format that a transmission mode has beside format 1A (TS 36.213 table 7.1-5).
fn format_of_mode(mode: usize) -> Format {
    [Lte1, Lte1, Lte2A, Lte2, Lte1D, Lte1B, Lte1, Lte2B, Lte2C, Lte2D][mode - 1]
}
