//! The rules that give some formats one size and keep others apart.

use super::scope::Scope;
use super::{downlink, low_power, lte_m, nb_iot, power_control, uplink};
use crate::Format::{self, *};
use crate::engine::{Draft, Table};
use crate::{Result, RntiType};

/// On the PDCCH, a codeword for one of these sizes decodes at several aggregation levels (table 5.3.3.1.2-1).
const AMBIGUOUS_SIZES: [usize; 10] = [12, 14, 16, 20, 24, 26, 32, 40, 44, 56];

/// A format with all its padding.
pub fn aligned(format: Format, s: Scope) -> Result<Draft> {
    if s.rnti_type == RntiType::Si && matches!(format, Lte6_1A | Lte6_1B) {
        return direct_indication(format, s);
    }
    let mut draft = unaligned(format, s)?;
    match format {
        Lte0 => match_size(&mut draft, aligned(Lte1A, s)?.size(), Lte1A),
        Lte1A => {
            if !s.has(s.config.scell_without_uplink) {
                match_size(&mut draft, unaligned(Lte0, s)?.size(), Lte0);
                let other_size = s.config.downlink.format_0a_or_0c_size.filter(|_| s.is_own);
                draft.pad_to(other_size.unwrap_or(0), "format_0a_or_0c_size");
            }
            avoid_ambiguous(&mut draft, s);
        }
        Lte1 | Lte1B | Lte1D => {
            let compact_size = aligned(Lte1A, s)?.size();
            while avoid(&mut draft, compact_size, Lte1A) || avoid_ambiguous(&mut draft, s) {}
        }
        Lte2 | Lte2A | Lte2B | Lte2C | Lte2D => _ = avoid_ambiguous(&mut draft, s),
        Lte4 => {
            // Modes 1 and 2 are the default, and format 4 is not kept apart from formats 1B and 1D.
            let other = super::format_of_mode(s.config.transmission_mode.unwrap_or(1));
            if !matches!(other, Lte1B | Lte1D) {
                avoid(&mut draft, aligned(other, s)?.size(), other);
            }
        }
        _ => {
            if let Some(other) = format.counterpart().filter(|_| s.rnti_type != RntiType::G) {
                match_size(&mut draft, unaligned(other, s)?.size(), other);
            }
        }
    }
    Ok(draft)
}

fn unaligned(format: Format, s: Scope) -> Result<Draft> {
    let power_control_size = || {
        let grant = if s.config.lte_m.bl_ce_ue && format != Lte3B { Lte6_0A } else { Lte0 };
        aligned(grant, s.common()).map(|draft| draft.size())
    };
    let knowing_its_size = |table: fn(&mut Table, Scope, usize) -> Result<()>| {
        let size = Draft::new(|t| table(t, s, 0))?.size();
        Draft::new(|t| table(t, s, size))
    };
    match format {
        Lte0 => Draft::new(|t| uplink::format_0(t, s)),
        Lte1 => Draft::new(|t| downlink::format_1(t, s)),
        Lte1A => Draft::new(|t| downlink::format_1a(t, s)),
        Lte1B | Lte1D => Draft::new(|t| downlink::precoded(t, s, format)),
        Lte1C => Draft::new(|t| downlink::format_1c(t, s)),
        Lte3 => Draft::new(|t| power_control::commands(t, 2, power_control_size()?)),
        Lte3A => Draft::new(|t| power_control::commands(t, 1, power_control_size()?)),
        Lte3B => Draft::new(|t| {
            power_control::format_3b(t, &s.config.uplink.format_3b_blocks, power_control_size()?)
        }),
        Lte4 => Draft::new(|t| uplink::format_4(t, s)),
        Lte6_0A => Draft::new(|t| lte_m::format_6_0a(t, s)),
        Lte6_0B => Draft::new(|t| lte_m::format_6_0b(t, s)),
        Lte6_1A => knowing_its_size(lte_m::format_6_1a),
        Lte6_1B => knowing_its_size(lte_m::format_6_1b),
        Lte6_2 => Draft::new(|t| lte_m::format_6_2(t, s)),
        N0 => knowing_its_size(nb_iot::format_n0),
        N1 => knowing_its_size(nb_iot::format_n1),
        N2 => Draft::new(|t| nb_iot::format_n2(t, s)),
        _ => Draft::new(|t| downlink::two_codewords(t, s, format)),
    }
}

fn direct_indication(format: Format, s: Scope) -> Result<Draft> {
    let size = match format {
        Lte6_1A => aligned(format, s.common())?.size(),
        _ => 15 + s.dl.narrowband_bits(),
    };
    Draft::new(|t| {
        low_power::direct_indication(t);
        t.pad_to(size, "the size of a grant in the common search space");
        Ok(())
    })
}

fn match_size(draft: &mut Draft, size: usize, other: Format) {
    draft.pad_to(size, format!("the size of format {other}"));
}

/// Appends a zero if the draft has the `size` of the `other` format, and tells whether it did.
fn avoid(draft: &mut Draft, size: usize, other: Format) -> bool {
    let collides = draft.size() == size;
    if collides {
        draft.pad_to(size + 1, format!("to differ in size from format {other}"));
    }
    collides
}

/// Appends a zero if the draft's size is ambiguous, and tells whether it did.
fn avoid_ambiguous(draft: &mut Draft, s: Scope) -> bool {
    let size = draft.size();
    let is_ambiguous = !s.is_on_epdcch() && AMBIGUOUS_SIZES.contains(&size);
    if is_ambiguous {
        draft.pad_to(size + 1, format!("{size} bits are ambiguous (TS 36.212 table 5.3.3.1.2-1)"));
    }
    is_ambiguous
}
