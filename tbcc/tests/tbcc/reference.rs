use std::collections::HashMap;
use std::path::Path;

use pdcch_tbcc::TailBitingCode;
use serde_json::Value;

fn vectors(name: &str) -> Vec<Value> {
    let folder = std::env::var("PDCCH_REFERENCE_DIR").expect("PDCCH_REFERENCE_DIR is set");
    let text = std::fs::read_to_string(Path::new(&folder).join("vectors").join(name)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn bits(text: &Value) -> Vec<bool> {
    text.as_str().unwrap().bytes().map(|digit| digit == b'1').collect()
}

/// The payload, followed by its CRC16 masked with the RNTI (TS 36.212 5.3.3.2).
fn with_crc(mut payload: Vec<bool>, rnti: &Value) -> Vec<bool> {
    let divide = |crc: u16, &bit: &bool| (crc << 1) ^ if (crc >> 15 == 1) != bit { 0x1021 } else { 0 };
    let masked = u64::from(payload.iter().fold(0, divide)) ^ rnti.as_u64().unwrap();
    payload.extend((0..16).rev().map(|i| masked >> i & 1 == 1));
    payload
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn codewords_agree() {
    let lines = vectors("lte_encode.jsonl");
    assert!(!lines.is_empty());
    for line in lines {
        let message = with_crc(bits(&line["payload"]), &line["rnti"]);
        let e = 72 * line["aggregation_level"].as_u64().unwrap() as usize;
        let codeword = TailBitingCode::new(message.len(), e).unwrap().encode(&message).unwrap();
        assert_eq!(codeword, bits(&line["codeword"]), "{}", line["id"]);
    }
}

#[test]
#[ignore = "needs PDCCH_REFERENCE_DIR"]
fn exactly_the_expected_candidates_decode() {
    let expected: HashMap<Value, Vec<bool>> = vectors("lte_candidates.expected.jsonl")
        .into_iter()
        .map(|line| (line["id"].clone(), bits(&line["payload"])))
        .collect();
    let mut decoded = HashMap::new();
    for line in vectors("lte_candidates.jsonl") {
        let soft_bits: Vec<f32> = serde_json::from_value(line["llr"].clone()).unwrap();
        let payload_bits = line["payload_bits"].as_u64().unwrap() as usize;
        let message =
            TailBitingCode::new(payload_bits + 16, soft_bits.len()).unwrap().decode(&soft_bits).unwrap();
        let payload = message[..payload_bits].to_vec();
        if with_crc(payload.clone(), &line["rnti"]) == message {
            decoded.insert(line["id"].clone(), payload);
        }
    }
    assert!(!expected.is_empty());
    assert_eq!(decoded, expected);
}
