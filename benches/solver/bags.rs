//! A bag of 1 GB that is mostly images, read by Relent and by the `mcap` crate alone.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, BufReader, BufWriter};
use std::path::Path;
use std::time::Instant;

use mcap::io::MessageReader;
use mcap::records::MessageHeader;
use mcap::{Compression, McapResult, WriteOptions, Writer};

use crate::measure::{least, measure};
use crate::{LIMIT, examples_folder, relent};

const BAG_BYTES: usize = 1_000_000_000;
const IMAGE_BYTES: usize = 640 * 480 * 3;
const START: u64 = 1_772_352_000_000_000_000;
/// The signals come a hundred times a second, and an image at every tenth of those ticks.
const TICK_NANOSECONDS: u64 = 10_000_000;
const TICKS_PER_IMAGE: u64 = 10;
const SIGNALS: [&str; 3] = ["/highwater", "/methane", "/pump"];
const LITTLE_ENDIAN_CDR: [u8; 4] = [0, 1, 0, 0];

fn add_topic(writer: &mut Writer<BufWriter<File>>, topic: &str, fields: &str) -> McapResult<u16> {
    let schema = writer.add_schema("bench/msg/Sample", "ros2msg", fields.as_bytes())?;
    writer.add_channel(schema, topic, "cdr", &BTreeMap::new())
}

/// A message whose pixels are noise in their lower half, so that they compress as a camera's do.
fn image() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut message = LITTLE_ENDIAN_CDR.to_vec();
    message.extend((IMAGE_BYTES as u32).to_le_bytes());
    message.extend((0..IMAGE_BYTES).map(|_| rng.u8(..16)));
    message
}

fn write_bag(path: &Path, compression: Option<Compression>) -> McapResult<()> {
    let options = WriteOptions::new().compression(compression);
    // With an image in each chunk, no image is compressed as a copy of the one before.
    let options = options.chunk_size(Some(IMAGE_BYTES as u64 / 2));
    let mut writer = options.create(BufWriter::new(File::create(path)?))?;
    let camera = add_topic(&mut writer, "/camera/image", "uint8[] pixels")?;
    let mut signals = Vec::new();
    for topic in SIGNALS {
        signals.push(add_topic(&mut writer, topic, "bool data")?);
    }
    let image = image();
    let off = [&LITTLE_ENDIAN_CDR[..], &[0]].concat();
    let images = BAG_BYTES.div_ceil(IMAGE_BYTES) as u64;
    for tick in 0..images * TICKS_PER_IMAGE {
        let time = START + tick * TICK_NANOSECONDS;
        let header = |channel_id| MessageHeader {
            channel_id,
            sequence: 0,
            log_time: time,
            publish_time: time,
        };
        for &signal in &signals {
            writer.write_to_known_channel(&header(signal), &off)?;
        }
        if tick.is_multiple_of(TICKS_PER_IMAGE) {
            writer.write_to_known_channel(&header(camera), &image)?;
        }
    }
    writer.finish()?;
    Ok(())
}

/// The best of three passes of the crate over every message.
fn seconds_of_crate(path: &Path) -> McapResult<f64> {
    let mut seconds = Vec::new();
    for _ in 0..3 {
        let started = Instant::now();
        for message in MessageReader::new(BufReader::new(File::open(path)?)) {
            black_box(message?);
        }
        seconds.push(started.elapsed().as_secs_f64());
    }
    Ok(least(&seconds))
}

pub fn report(scratch: &Path) -> io::Result<()> {
    let spec = examples_folder().join("minepump.spectra");
    let bag = scratch.join("images.mcap");
    println!(
        "{:<12} {:>8} {:>8} {:>8} {:>8} {:>8}",
        "chunks", "file MB", "mcap s", "relent s", "ratio", "MiB"
    );
    for (name, compression) in [
        ("plain", None),
        ("lz4", Some(Compression::Lz4)),
        ("zstd", Some(Compression::Zstd)),
    ] {
        write_bag(&bag, compression).map_err(io::Error::other)?;
        let of_crate = seconds_of_crate(&bag).map_err(io::Error::other)?;
        let mut check = relent(&["check", "--period", "1s"], &[&spec, &bag]);
        // A refusal would be fast, and must not pass for a result.
        let trial = check.output()?;
        if !trial.status.success() {
            return Err(io::Error::other(String::from_utf8_lossy(&trial.stderr)));
        }
        let measured = measure(&mut check, LIMIT)?;
        println!(
            "{name:<12} {:>8} {of_crate:>8.3} {:>8.3} {:>8.2} {:>8.0}",
            fs::metadata(&bag)?.len() / 1_000_000,
            measured.seconds,
            measured.seconds / of_crate,
            measured.peak_mib
        );
    }
    Ok(())
}
