//! MCAP files: their chunks, their order, and what is cut off or corrupt.

use mcap::records::op;

use super::*;
use crate::base::limits;
use crate::trace::bag::order::Sorter;

const PREFIX_BYTES: usize = 9;
/// Where the fields of a chunk's record are.
const LENGTH_AT: usize = 1;
const DECOMPRESSED_SIZE_AT: usize = 25;
const CRC_AT: usize = 33;
const COMPRESSION_AT: usize = 37;
/// The same in an uncompressed chunk, whose compression has an empty name.
const STORED_SIZE_AT: usize = 41;
const RECORDS_AT: usize = 49;

/// The bytes of the first outer record with `opcode`.
fn find(bag: &[u8], opcode: u8) -> std::ops::Range<usize> {
    let mut start = mcap::MAGIC.len();
    loop {
        let length = u64::from_le_bytes(*bag[start + LENGTH_AT..].first_chunk().unwrap());
        let end = start + PREFIX_BYTES + length as usize;
        if bag[start] == opcode {
            return start..end;
        }
        start = end;
    }
}

fn overwritten(bag: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut changed = bag.to_vec();
    changed[at..at + bytes.len()].copy_from_slice(bytes);
    changed
}

/// The messages of a bag that must be found to be cut off.
fn messages_before_cut(bag: &[u8]) -> Vec<String> {
    let mut sink = Collector::wanting(&["/"]);
    let summary = sink.read(bag).unwrap();
    assert_mentions(&summary.notes[0], "run.mcap was cut off");
    sink.messages
}

#[test]
fn every_container_reads_the_same() {
    for options in every_container() {
        let bag = counting_bag(options.chunk_size(Some(500)), 100);
        let mut sink = Collector::wanting(&["/"]);
        assert!(sink.read(&bag).unwrap().notes.is_empty());
        assert_eq!(sink.messages, counts(100));
    }
}

#[test]
fn a_file_cut_anywhere_gives_the_messages_before_the_cut() {
    for options in every_container() {
        let bag = counting_bag(options.chunk_size(Some(150)), 10);
        let mut most = 0;
        for length in 0..bag.len() {
            let messages = messages_before_cut(&bag[..length]);
            assert!(messages.len() >= most);
            most = messages.len();
            assert_eq!(messages, counts(most));
        }
        assert_eq!(most, 10);
    }
}

#[test]
fn a_cut_inside_a_chunk_keeps_its_whole_messages() {
    let plain = counting_bag(chunked(None), 10);
    let end = find(&plain, op::CHUNK).end;
    assert_eq!(messages_before_cut(&plain[..end - 1]), counts(9));

    // The first block of zstd holds 128 KiB, which is 3,358 whole messages.
    let compressed = counting_bag(chunked(Some(Compression::Zstd)), 4_000);
    let end = find(&compressed, op::CHUNK).end;
    assert_eq!(messages_before_cut(&compressed[..end - 20]), counts(3_358));
}

#[test]
fn what_a_crash_leaves_is_read_as_cut_off() {
    let bag = counting_bag(chunked(None), 10);
    let chunk = find(&bag, op::CHUNK);
    let mut unfinished = bag[..chunk.end].to_vec();
    for field in [LENGTH_AT, DECOMPRESSED_SIZE_AT, STORED_SIZE_AT] {
        unfinished = overwritten(&unfinished, chunk.start + field, &[0xff; 8]);
    }
    assert_eq!(messages_before_cut(&unfinished), counts(10));

    let zero_filled = [&bag[..chunk.end], &[0; 100]].concat();
    assert_eq!(messages_before_cut(&zero_filled), counts(10));
}

#[test]
fn a_corrupt_chunk_is_refused_with_its_offset() {
    for compression in [None, Some(Compression::Zstd), Some(Compression::Lz4)] {
        let bag = counting_bag(chunked(compression), 10);
        let start = find(&bag, op::CHUNK).start;
        let expected = format!("error: run.mcap: at byte {start}: the chunk is corrupt");
        let refusal = refusal_of(&overwritten(&bag, start + CRC_AT, &[1; 4]));
        assert_eq!(refusal, format!("{expected}: its checksum is wrong"));
    }
}

#[test]
fn damage_that_spoils_a_message_is_blamed_on_its_chunk() {
    let bag = counting_bag(chunked(None), 10);
    let last_message = find(&bag, op::CHUNK).end - cdr(&[0; 4]).len();
    let refusal = refusal_of(&overwritten(&bag, last_message, &[0xff]));
    assert_mentions(&refusal, "the chunk is corrupt: its checksum is wrong");
}

#[test]
fn a_changed_value_outside_chunks_fails_the_checksum() {
    let bag = counting_bag(unchunked(), 10);
    let end = find(&bag, op::MESSAGE).end;
    assert_mentions(&refusal_of(&overwritten(&bag, end - 1, &[1])), "checksum");
}

#[test]
fn a_wrong_length_is_refused_and_not_taken_for_a_cut() {
    let bag = counting_bag(chunked(None).calculate_chunk_crcs(false), 10);
    let chunk = find(&bag, op::CHUNK).start;
    let index = find(&bag, op::MESSAGE_INDEX).start;
    let schema = chunk + RECORDS_AT;
    let cases: [(usize, u32, &str); 9] = [
        (chunk + LENGTH_AT, u32::MAX, "a chunk claims"),
        (chunk + DECOMPRESSED_SIZE_AT, u32::MAX, "decompressed chunk"),
        (chunk + COMPRESSION_AT, u32::MAX, "a name has"),
        (chunk + STORED_SIZE_AT, 5, "sizes disagree"),
        (schema + LENGTH_AT, u32::MAX, "limit is 256 MiB"),
        (schema + LENGTH_AT, 600, "ends in the middle of a record"),
        (schema + PREFIX_BYTES + 2, u32::MAX, "too short"),
        (index + LENGTH_AT, u32::MAX, "limit is 256 MiB"),
        (index + LENGTH_AT, 100_000, "runs past the end of the file"),
    ];
    for (at, length, cause) in cases {
        let refusal = refusal_of(&overwritten(&bag, at, &length.to_le_bytes()));
        assert_mentions(&refusal, cause);
    }
}

#[test]
fn no_messages_are_lost_silently() {
    let bag = counting_bag(chunked(None).calculate_data_section_crc(false), 10);
    assert_mentions(&refusal_of(&bag.repeat(2)), "other data follows");

    let unknown_record = overwritten(&bag, find(&bag, op::CHUNK).start, &[0x86]);
    let summary = Collector::default().read(&unknown_record).unwrap();
    assert_mentions(&summary.notes[0], "but its summary counts 10");
}

#[test]
fn too_many_channels_are_refused() {
    let mut bag = TestBag::new(unchunked());
    for number in 0..=limits::BAG_CHANNELS {
        bag.topic(&format!("/t{number}"), "bool data");
    }
    assert_mentions(&refusal_of(&bag.finish()), "over 10000 channels");
}

#[test]
fn messages_come_in_order_of_time_and_then_as_stored() {
    let mut bag = TestBag::new(unchunked());
    let channel = bag.topic("/t", "uint8 a");
    for (value, time) in (0..).zip([5, 2, 5, 1, 5]) {
        bag.write(channel, time, &cdr(&[9 - value]));
    }
    let expected = ["1 /t.a=6", "2 /t.a=8", "5 /t.a=9", "5 /t.a=7", "5 /t.a=5"];
    assert_eq!(messages_of(&bag.finish()), expected);
}

#[test]
fn only_disorder_beyond_the_buffer_is_refused() {
    let bag = counting_bag(unchunked(), 100);
    let mut sink = Collector::wanting(&["/"]);
    let mut reader = BagReader::with_sorter(&mut sink, Sorter::with_limit(1_000));
    reader.read_file("first", &mut bag.as_slice()).unwrap();
    let error = reader.read_file("second", &mut bag.as_slice()).unwrap_err();
    assert_mentions(error.message(), "at 0.000000000: it is stored after one at");
    assert!(sink.messages.len() > 80);
    assert_eq!(sink.messages, counts(sink.messages.len()));
}
