//! The broadcast channel (TS 36.211 6.6, TS 36.212 5.3.1) and the MIB on it (TS 36.331 6.2.2).

use pdcch_crc::{DciCrc, Gold, Payload};
use pdcch_tbcc::TailBitingCode;

use super::carrier::BANDWIDTHS;
use super::channel::Channel;
use super::diversity::{PAIR_BITS, Pair, SoftBits};
use super::{Carrier, PhichDuration, PhichResource, crs};
use crate::dsp::{C32, sign};

/// The frames over which one MIB is spread.
pub(crate) const PERIOD: usize = 4;
const MIB_BITS: usize = 24;
const DURATIONS: [PhichDuration; 2] = [PhichDuration::Normal, PhichDuration::Extended];
const RESOURCES: [PhichResource; 4] =
    [PhichResource::OneSixth, PhichResource::Half, PhichResource::One, PhichResource::Two];

/// The symbols of subframe 0 that hold the PBCH.
pub(crate) fn symbols(carrier: &Carrier) -> std::ops::Range<usize> {
    let first = carrier.cyclic_prefix.slot_symbols();
    first..first + 4
}

/// Its resource elements, which leave room for four ports' pilots in every cell.
pub(crate) fn pairs(carrier: &Carrier) -> Vec<Pair> {
    let centre = carrier.subcarriers() / 2;
    let free = |symbol| (centre - 36..centre + 36).filter(move |&k| !crs::is_reserved(carrier, 4, symbol, k));
    symbols(carrier).flat_map(|symbol| Pair::along(symbol, free(symbol))).collect()
}

/// TS 36.212 Table 5.3.1.1-1.
fn crc_mask(ports: usize) -> u16 {
    match ports {
        1 => 0x0000,
        2 => 0xffff,
        _ => 0x5555,
    }
}

fn code(carrier: &Carrier) -> TailBitingCode {
    let e = PERIOD * pairs(carrier).len() * PAIR_BITS;
    TailBitingCode::new(MIB_BITS + DciCrc::Lte.parity_bits(), e).expect("the PBCH's sizes are valid")
}

/// The scrambled bits that frame `sfn` carries.
pub(crate) fn encode(carrier: &Carrier, sfn: u16) -> Vec<bool> {
    let bandwidth = BANDWIDTHS.iter().take_while(|&&n_rb| n_rb < carrier.n_rb).count() as u64;
    let (period, frame) = (usize::from(sfn) / PERIOD, usize::from(sfn) % PERIOD);
    let fields = [
        (bandwidth, 3),
        (carrier.phich_duration as u64, 1),
        (carrier.phich_resource as u64, 2),
        (period as u64, 8),
        (carrier.mib_extension.into(), 10),
    ];
    let bits =
        fields.into_iter().flat_map(|(value, width)| (0..width).rev().map(move |i| value >> i & 1 == 1));
    let block = Payload::from_bits(bits)
        .and_then(|mib| DciCrc::Lte.attach(&mib, crc_mask(carrier.ports)))
        .expect("a MIB fits in a payload");
    let codeword =
        code(carrier).encode(&block.bits().collect::<Vec<_>>()).expect("a MIB has the code's size");
    let per_frame = codeword.len() / PERIOD;
    let scrambled = codeword.into_iter().zip(Gold::new(carrier.pci.into())).map(|(bit, c)| bit ^ c);
    scrambled.skip(frame * per_frame).take(per_frame).collect()
}

/// The soft bits, still scrambled, in one antenna's grid of subframe 0.
pub(crate) fn demodulate(carrier: &Carrier, grid: &[C32]) -> Vec<f32> {
    let centre = symbols(carrier).start as f32 + 1.5;
    let channel = Channel::estimate(carrier, &crs::pilots(carrier, 0), &[grid], centre);
    SoftBits::combine(carrier, &pairs(carrier), &[grid], &channel).values
}

/// Decodes the soft bits of consecutive `frames` of one period, the first of which is number `phase` in it.
///
/// If the CRC passes for `carrier`'s number of ports, gives the whole carrier and the first frame's number.
pub(crate) fn decode(carrier: &Carrier, phase: usize, frames: &[Vec<f32>]) -> Option<(Carrier, u16)> {
    let code = code(carrier);
    let mut soft_bits = vec![0.0; code.e()];
    for (part, frame) in soft_bits.chunks_mut(code.e() / PERIOD).skip(phase).zip(frames) {
        part.copy_from_slice(frame);
    }
    // Silence would decode to zeros, which are a valid MIB.
    if !soft_bits.iter().any(|value| value.is_normal()) {
        return None;
    }
    soft_bits.iter_mut().zip(Gold::new(carrier.pci.into())).for_each(|(value, c)| *value *= sign(c));

    let block = Payload::from_bits(code.decode(&soft_bits).ok()?).ok()?;
    let (mib, _) = DciCrc::Lte.recover(&block).filter(|&(_, mask)| mask == crc_mask(carrier.ports))?;
    let field = |offset, width| mib.field(offset, width) as usize;
    let whole =
        Carrier { n_rb: *BANDWIDTHS.get(field(0, 3))?, mib_extension: field(14, 10) as u16, ..*carrier };
    Some((
        whole.with_phich(DURATIONS[field(3, 1)], RESOURCES[field(4, 2)]),
        (field(6, 8) * PERIOD + phase) as u16,
    ))
}
