//! Bags with random changes are read or refused, with no panic.

use fastrand::Rng;

use super::*;

const SEEDS: u64 = 500;

fn mutated(bag: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bag.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..bytes.len());
        let end = bytes.len().min(start + rng.usize(1..9));
        match rng.u8(..5) {
            0 => bytes[start] ^= 1 << rng.u8(..8),
            1 => bytes[start] = rng.choice(*b"[]<=#/ \n09").unwrap(),
            2 => bytes[start..end].fill(0),
            3 => bytes[start..end].fill(0xff),
            _ => bytes.insert(start, rng.u8(..)),
        }
    }
    bytes
}

#[test]
fn a_changed_bag_with_checksums_gives_the_same_values_or_says_that_it_is_damaged() {
    for options in every_container() {
        let bag = counting_bag(options.chunk_size(Some(300)), 20);
        for seed in 0..SEEDS {
            let mut sink = Collector::wanting(&["/"]);
            match sink.read(&mutated(&bag, &mut Rng::with_seed(seed))) {
                Ok(summary) if summary.notes.is_empty() => {
                    assert_eq!(sink.messages, counts(20), "seed {seed}");
                }
                Ok(_) => {}
                Err(error) => assert_mentions(&error.to_string(), "run.mcap: at byte"),
            }
        }
    }
}

#[test]
fn a_changed_definition_or_message_is_read_or_refused_with_its_topic() {
    let mut stream = mcap::MessageStream::new(EVERY_TYPE).unwrap();
    let message = stream.next().unwrap().unwrap();
    let schema = message.channel.schema.as_ref().unwrap();
    let definition = String::from_utf8_lossy(&schema.data);
    let mut accepted = 0;
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        let bag = if rng.bool() {
            let changed = mutated(&schema.data, &mut rng);
            bag_with(&String::from_utf8_lossy(&changed), &message.data)
        } else {
            bag_with(&definition, &mutated(&message.data, &mut rng))
        };
        match Collector::wanting(&["/"]).read(&bag) {
            Ok(_) => accepted += 1,
            Err(error) => assert_mentions(error.message(), "`/t`"),
        }
    }
    assert!((1..SEEDS).contains(&accepted));
}
