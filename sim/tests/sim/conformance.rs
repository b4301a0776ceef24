//! The short form of the 3GPP demodulation tests.

use pdcch::Decoder;
use pdcch_sim::ConformanceTest;

#[test]
fn all_fifteen_tests_pass() {
    assert_eq!(ConformanceTest::all().len(), 15);
    for test in ConformanceTest::all() {
        let run = |slots| test.run(slots, 1, &Decoder::new()).unwrap();
        // Where the margin is 2 dB, 2,000 slots may leave the interval too wide.
        let verdict = Some(run(2000)).filter(|verdict| verdict.passed).unwrap_or_else(|| run(8000));
        assert!(verdict.passed, "{}: {}", verdict.test, verdict.missed);
        // The requirements leave a real receiver a few dB. Much more would mean a fault in the test bench.
        assert!(verdict.margin_db.is_some_and(|db| db < 4.5), "{}: {:?}", verdict.test, verdict.margin_db);
    }
}

#[test]
fn a_receiver_that_finds_nothing_fails() {
    let verdict = ConformanceTest::all()[0].run(1000, 1, &Decoder::new().min_confidence(2.0)).unwrap();
    assert_eq!((verdict.passed, verdict.margin_db, verdict.missed.value()), (false, None, 1.0));
}
