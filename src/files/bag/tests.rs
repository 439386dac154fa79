use std::collections::BTreeMap;

use super::*;
use crate::trace::BagField;

/// Takes all but the camera's topic.
#[derive(Default)]
struct Collector {
    /// Each as `time name=value`.
    readings: Vec<String>,
}

impl BagSink for Collector {
    fn wants(&mut self, path: &str) -> bool {
        !path.starts_with("/camera")
    }

    fn message(&mut self, log_time: u64, fields: &[BagField]) -> Result<(), Error> {
        for BagField { name, value } in fields {
            self.readings.push(format!("{log_time} {name}={value}"));
        }
        Ok(())
    }
}

fn fixture(name: &str) -> PathBuf {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    project.join("tests/fixtures/bags").join(name)
}

fn readings(path: &Path) -> Vec<String> {
    assert!(is_bag(path), "{path:?}");
    let mut sink = Collector::default();
    read_bag(path, &mut sink).unwrap();
    sink.readings
}

fn refusal(path: &Path) -> String {
    assert!(is_bag(path), "{path:?}");
    let error = read_bag(path, &mut Collector::default()).unwrap_err();
    error.to_string()
}

/// Writes a file whose one message, at time 1, has `/part.data` = `value`.
fn write_part(path: &Path, value: u8) {
    let mut writer = mcap::Writer::new(File::create(path).unwrap()).unwrap();
    let schema = writer.add_schema("std_msgs/msg/UInt8", "ros2msg", b"uint8 data");
    let channel = writer.add_channel(schema.unwrap(), "/part", "cdr", &BTreeMap::new());
    let header = mcap::records::MessageHeader {
        channel_id: channel.unwrap(),
        sequence: 0,
        log_time: 1,
        publish_time: 1,
    };
    let message = [0, 1, 0, 0, value];
    writer.write_to_known_channel(&header, &message).unwrap();
    writer.finish().unwrap();
}

fn write_metadata(folder: &Path, files: &str) {
    let text = format!(
        "rosbag2_bagfile_information:\n  files: &all [{{path: x}}]\n  again: *all\n  \
         relative_file_paths: {files}\n"
    );
    fs::write(folder.join(METADATA), text).unwrap();
}

#[test]
fn one_recording_reads_the_same_from_two_libraries_and_in_each_compression() {
    let expected = readings(&fixture("greenhouse"));
    assert_eq!(expected.len(), 100);
    assert_eq!(expected[0], "1772352000000000000 /wind/speed.data=2");
    for name in [
        "greenhouse/metadata.yaml",
        "greenhouse/greenhouse.mcap",
        "greenhouse-lz4.mcap",
        "greenhouse-file-zstd",
        "greenhouse-file-zstd/greenhouse-file-zstd.mcap.zstd",
        "greenhouse-message-zstd",
    ] {
        assert_eq!(readings(&fixture(name)), expected, "{name}");
    }
}

#[test]
fn files_are_read_as_listed_or_else_in_natural_order() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    write_part(&folder.join("run_10.mcap"), 10);
    write_part(&folder.join("run_2.mcap"), 2);
    fs::write(folder.join("run_11.mcap"), "").unwrap();
    assert_eq!(readings(folder), ["1 /part.data=2", "1 /part.data=10"]);
    let notes = read_bag(folder, &mut Collector::default()).unwrap().notes;
    assert!(notes[0].contains("run_11.mcap was cut off"));
    assert!(notes[1].contains("has no metadata.yaml"));

    write_metadata(folder, "[run_10.mcap, run_2.mcap]");
    assert_eq!(readings(folder), ["1 /part.data=10", "1 /part.data=2"]);
}

#[test]
fn bad_metadata_is_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let outside = scratch.path().join("outside.mcap");
    write_part(&outside, 1);
    let folder = scratch.path().join("run");
    fs::create_dir(&folder).unwrap();
    let absolute = format!("['{}']", outside.display());
    let mut cases = vec![
        ("[../outside.mcap]", "is outside the bag's folder"),
        (&absolute, "is outside the bag's folder"),
        ("[lost.mcap]", "`lost.mcap` is missing"),
        ("[]", "this bag has no files"),
        ("7", "metadata.yaml:4: expected"),
        ("['open", "this is not YAML"),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.mcap")).unwrap();
        cases.push(("[link.mcap]", "is outside the bag's folder"));
    }
    for (files, cause) in cases {
        write_metadata(&folder, files);
        let refusal = refusal(&folder);
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn other_kinds_of_bag_are_refused_by_name_with_a_command() {
    let scratch = tempfile::tempdir().unwrap();
    let ros1 = scratch.path().join("old run.bag");
    fs::write(&ros1, "#ROSBAG V2.0\n").unwrap();
    assert!(refusal(&ros1).contains("a ROS 1 bag"));
    assert!(refusal(&ros1).contains("old run.bag' --dst converted --dst-storage mcap"));

    fs::write(scratch.path().join("run_0.db3"), "SQLite format 3\0").unwrap();
    assert!(refusal(scratch.path()).contains("an SQLite bag"));
}

#[test]
fn a_name_does_not_make_a_bag() {
    let scratch = tempfile::tempdir().unwrap();
    for name in ["table.mcap", METADATA] {
        let path = scratch.path().join(name);
        fs::write(&path, "pump: true\n").unwrap();
        assert!(!is_bag(&path));
    }
    assert!(!is_bag(scratch.path()));
    assert!(!is_bag(&scratch.path().join("missing")));
}
