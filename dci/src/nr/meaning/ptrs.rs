//! Which DM-RS ports the uplink PT-RS goes with (TS 38.212 tables 7.3.1.1.2-25 to -26A).

use serde_json::Value;

use super::grant::Grant;
use super::layers::Layers;
use crate::Meaning;
use crate::nr::MultipanelScheme::Sdm;
use crate::nr::mimo::UplinkMimo;

/// The keys for the first and the second association: a DM-RS port, or two places among ports.
const KEYS: [[&str; 2]; 2] =
    [["ptrs_dmrs_port", "ptrs_dmrs_places"], ["second_ptrs_dmrs_port", "second_ptrs_dmrs_places"]];

/// `codeword` is the one with the higher MCS, if that is known.
pub fn explain(grant: &Grant, layers: Layers, ports: &[u8], codeword: Option<usize>, out: &mut Meaning) {
    let (value, width) = grant.field("ptrs_dmrs_association");
    if width == 0 {
        return;
    }
    let config = grant.config;
    let has_two = config.uplink_for(grant.format).ptrs_max_nrof_ports == Some(2);
    let up_to_two_layers = || UplinkMimo::new(config, grant.format).is_ok_and(|mimo| mimo.max_layers() <= 2);

    match (layers.second, layers.scheme) {
        // Table 25A
        (Some(_), Some(Sdm)) if config.uplink_extras.ptrs_max_nrof_ports_sdm == Some(2) => {
            let (first, second) = ports.split_at(layers.first.min(ports.len()));
            explain_port(0, first, value >> 1, out);
            explain_port(1, second, value & 1, out);
        }
        (Some(_), None) if up_to_two_layers() => {
            explain_port(0, ports, value >> 1, out);
            explain_port(1, ports, value & 1, out);
        }
        // Table 25
        (Some(_), Some(Sdm)) => explain_port(0, ports, value, out),
        // Table 25B
        _ if !has_two && ports.len() > 4 => {
            let (first, second) = ports.split_at(ports.len() / 2);
            if let Some(codeword) = codeword {
                explain_port(0, [first, second][codeword], value, out);
            }
        }
        (second, _) => {
            let second = second.and(grant.get("second_ptrs_dmrs_association"));
            for (which, value) in [Some(value), second].into_iter().flatten().enumerate() {
                if has_two {
                    // Tables 26 and 26A
                    let half = width / 2;
                    out.set(KEYS[which][1], Value::from([value >> half, value % (1 << half)]));
                } else {
                    explain_port(which, ports, value, out);
                }
            }
        }
    }
}

fn explain_port(association: usize, among: &[u8], place: usize, out: &mut Meaning) {
    // A single layer leaves no choice, whatever the field says.
    let port = among.get(if among.len() == 1 { 0 } else { place });
    out.set_or_reserved(KEYS[association][0], port.copied());
}
