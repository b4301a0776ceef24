use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use pdcch::*;

use crate::signal::Air;

fn one_candidate() -> Arc<Batch> {
    let mut batch = Batch::new();
    batch.push(Candidate::new(Channel::NrPdcch, 0..108, 40)).unwrap();
    Arc::new(batch)
}

#[test]
fn a_slow_consumer_holds_the_stream_back_and_loses_nothing() {
    const CAPACITY: usize = 2;
    let (input, output) = Decoder::new().stream(CAPACITY);
    let sent = &AtomicUsize::new(0);
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut air = Air::new(1);
            for slot in 0..100 {
                let message = Message::new(Channel::NrPdcch, air.payload(40), 108).rnti(slot);
                let mut soft_bits = air.send(&[message], 15.0);
                soft_bits.truncate(if slot == 50 { 3 } else { 108 });
                input.send(slot, soft_bits, one_candidate()).unwrap();
                sent.fetch_add(1, Ordering::SeqCst);
            }
        });
        let mut received = 0;
        for (slot, hits) in output {
            assert_eq!(usize::from(slot), received);
            received += 1;
            thread::sleep(std::time::Duration::from_micros(300));
            // Three queues, and a batch in each of the two stages.
            assert!(sent.load(Ordering::SeqCst) <= received + 3 * CAPACITY + 2);
            assert_eq!(hits.ok().map(|hits| hits[0].rnti), (slot != 50).then_some(slot));
        }
        assert_eq!(received, 100);
    });
}

#[test]
fn a_producer_learns_that_the_consumer_has_gone() {
    let (input, output) = Decoder::new().stream(1);
    drop(output);
    assert_eq!(
        (0..100).try_for_each(|slot| input.send(slot, vec![0_i8; 108], one_candidate())),
        Err(Error::StreamClosed)
    );
}
