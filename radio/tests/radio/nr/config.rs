//! The `nr` section of the configuration.

use num_complex::Complex32;
use pdcch_radio::{Config, Metadata, NoticeKind, Receiver, Recording, Stage, Summary};

const CUT: &str = "[nr]\nphysCellId = 1\nsubcarrierSpacing = 15\ncarrierBandwidth = 25\nfirst_slot = 0\n";
const CORESET: &str = "[[nr.coresets]]\ncontrolResourceSetId = 1\n";
const SPACE: &str =
    "n_prb = 24\nduration = 2\n[[nr.search_spaces]]\nsearchSpaceId = 4\ncontrolResourceSetId = 1\n";

/// Decodes a slot without a signal.
fn decode(config: &str) -> Result<Summary, String> {
    let samples = (0..5760).map(|n| Complex32::cis((n * n) as f32)).collect::<Vec<_>>();
    let recording = Recording::from_samples(samples, &Metadata::new().sample_rate(5.76e6)).unwrap();
    let result =
        Config::parse(config).and_then(|config| Receiver::new().config(config).decode_all(recording));
    result.map(|(_, summary)| summary).map_err(|error| error.to_string())
}

#[test]
fn mistakes_are_named() {
    let mistakes = [
        ("[nr]\nphysCellId = 1008".to_owned(), "`physCellId` is 1008"),
        ("[nr]\nfirst_slot = 3".to_owned(), "needs `physCellId`"),
        ("[nr]\ngscn = 7711\nabsoluteFrequencySSB = 620000".to_owned(), "but `gscn` 3305.28 MHz"),
        ("[nr]\noffsetToPointB = 3".to_owned(), "did you mean `offsetToPointA`"),
        ("[nr]\ndci_sizes = { 1_7 = 40 }".to_owned(), "`1_7` names no DCI format"),
        ("[nr]\nrrc = { pdsch-Config = { rbgsise = 1 } }".to_owned(), "did you mean `pdsch-Config.rbg-Size`"),
        (
            format!("{CUT}{CORESET}n_prb = 24\nduration = 1\ncce-REG-MappingType.interleaved.shiftIndx = 3"),
            "did you mean `shiftIndex`",
        ),
        ("[nr]\nue_rntis = ['0X14601']".to_owned(), "`ue_rntis` is 83457"),
        ("[nr]\ndci = { max_rnk = 2 }".to_owned(), "max_rnk"),
        ("[[nr.search_spaces]]\ncontrolResourceSetId = 2".to_owned(), "CORESET 2, which `coresets` lacks"),
        (CUT.replace("slot = 0", "slot = 10"), "`first_slot` is 10"),
        (format!("{CUT}{CORESET}n_prb = 25\nduration = 1"), "CORESET 1: `n_prb` is 25"),
        (format!("{CUT}{CORESET}n_prb = 24\nduration = 4"), "CORESET 1: duration"),
        (
            format!("{CUT}{CORESET}n_prb = 24\nduration = 1\ninterleaverSize = 3\nreg-BundleSize = 6"),
            "does not divide",
        ),
        (format!("{CUT}{CORESET}{SPACE}"), "search space 4: `searchSpaceType` is missing"),
        (
            format!("{CUT}{CORESET}{SPACE}searchSpaceType = 'common'\nfirst_symbol = 13"),
            "cannot start in symbol 13",
        ),
        (
            format!("{}{CORESET}n_prb = 24\nduration = 1", CUT.replace("carrierBandwidth = 25", "")),
            "point A is unknown",
        ),
        (
            format!("{CUT}tdd-UL-DL-ConfigurationCommon = {{ dl-UL-TransmissionPeriodicity = 'ms2p5' }}"),
            "do not fit 2.5 ms at 15 kHz",
        ),
    ];
    for (config, cause) in mistakes {
        let error = decode(&config).expect_err(&config);
        assert!(error.contains(cause), "{config}\n{error}");
    }
}

#[test]
fn the_spellings_of_asn1_are_taken() {
    let asn1 = r#"
        frequencyDomainResources = "1111 0000"
        duration = 2
        cce-REG-MappingType.interleaved = { reg-BundleSize = "n2", interleaverSize = "n3" }
        [[nr.search_spaces]]
        controlResourceSetId = 1
        monitoringSlotPeriodicityAndOffset.sl4 = 0
        nrofCandidates.aggregationLevel2 = "n4"
        searchSpaceType.ue-Specific.dci-Formats = "formats0-0-And-1-0"
    "#;
    let notices = decode(&format!("{CUT}{CORESET}{asn1}")).unwrap().notices;
    assert_eq!(
        notices.iter().map(|notice| notice.kind).collect::<Vec<_>>(),
        [NoticeKind::Failed(Stage::Pdcch)]
    );
    assert!(notices[0].message.contains("shows no PDCCH at the configured timing"), "{notices:?}");
}

#[test]
fn letter_case_and_the_form_of_numbers_do_not_matter() {
    let keys = r#"
        UE_RNTIS = ["0X4601", "17922", 17923.0]
        TDD-UL-DL-CONFIGURATIONCOMMON = { DL-UL-TRANSMISSIONPERIODICITY = "MS5", NROFDOWNLINKSLOTS = 3 }
        DCI_SIZES = { 1_0_COMMON = 39 }
        RRC.PDSCH-CONFIG.RBG_SIZE = "config1"
    "#;
    let coreset = "N_PRB = 24\nDURATION = 2\nCCE-REG-MAPPINGTYPE.INTERLEAVED = { REG-BUNDLESIZE = 'N2', INTERLEAVERSIZE = 3 }";
    let notices = decode(&format!("{CUT}{keys}{CORESET}{coreset}")).unwrap().notices;
    assert!(notices[0].message.contains("CORESET 1 of NR cell 1 shows no PDCCH"), "{notices:?}");
}

#[test]
fn the_examples_of_the_manual_are_valid() {
    let manual = include_str!("../../../../docs/nr-receiver.md");
    let examples: Vec<&str> =
        manual.split("```toml").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 3);
    for example in examples {
        decode(example).unwrap();
    }
}
