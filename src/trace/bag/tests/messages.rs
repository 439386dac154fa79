//! Definitions, CDR, and the choice of fields.

use super::*;
use crate::base::limits;

#[test]
fn another_librarys_message_of_every_type_is_read_in_both_byte_orders() {
    let fields = "flag=true|i64=-9223372036854775808|raw=100|u64=18446744073709551615|letter=65|\
        i16=-300|i8=-5|u16=60000|u8=255|i32=-70000|u32=4000000000|f32=3.4|after_nothing=7|\
        after_none=8|f64=0.1|short=größe|words[0]=|words[1]=b c|few[0]=1|few[1]=-2|\
        pairs[0].key=1|pairs[0].weight=NaN|pairs[1].key=2|pairs[1].weight=-1e300|\
        wait.sec=-1|wait.nanosec=5";
    let fields = fields.replace('|', " /all.");
    let expected = [format!("1 /all.{fields}"), format!("2 /all.{fields}")];
    assert_eq!(messages_of(EVERY_TYPE), expected);
}

#[test]
fn only_wanted_fields_are_given_and_no_path_is_asked_twice() {
    let mut sink = Collector::wanting(&["/all.pairs[1].key", "/all.few[1]", "/all.wait.sec"]);
    let summary = sink.read(EVERY_TYPE).unwrap();
    let expected = "1 /all.few[1]=-2 /all.pairs[1].key=2 /all.wait.sec=-1";
    assert_eq!(sink.messages[0], expected);

    let times_asked = |path| sink.asked.iter().filter(|asked| *asked == path).count();
    for path in ["/all.flag", "/all.words", "/all.pairs[0].weight"] {
        assert_eq!(times_asked(path), 1, "{path}");
    }
    for path in ["/all", "/all.wait", "/all.words[0]", "/all.pairs[0]"] {
        assert_eq!(times_asked(path), 0, "{path}");
    }
    let listed = &summary.topics[0].fields;
    assert!(listed.contains(&"/all.pairs[0].weight".to_owned()));
}

#[test]
fn a_sequence_may_grow_and_shrink() {
    let mut bag = TestBag::new(unchunked());
    let channel = bag.topic("/t", "uint8[] a");
    bag.write(channel, 1, &cdr(&[1, 0, 0, 0, 5]));
    bag.write(channel, 2, &cdr(&[3, 0, 0, 0, 6, 7, 8]));
    bag.write(channel, 3, &cdr(&[0, 0, 0, 0]));
    bag.write(channel, 4, &cdr(&[2, 0, 0, 0, 9, 10]));
    let mut sink = Collector::wanting(&["/t.a[1]"]);
    sink.read(&bag.finish()).unwrap();
    assert_eq!(sink.messages, ["2 /t.a[1]=7", "4 /t.a[1]=10"]);
}

#[test]
fn constants_defaults_and_comments_take_no_room() {
    let definition = "# x = 1\r\nuint8 LOW=1\r\nstring NAME = \"a # b\"\n\n  uint8\ta 7 # b=2\n\
        string<=5 s \"x=y\"\nuint8[2] c [1, 2]#";
    let bag = bag_with(definition, &cdr(&[3, 0, 0, 0, 2, 0, 0, 0, b'k', 0, 4, 5]));
    assert_eq!(messages_of(&bag), ["1 /t.a=3 /t.s=k /t.c[0]=4 /t.c[1]=5"]);
}

#[test]
fn a_type_is_found_however_it_is_named() {
    let definition = [
        "Part own\nother/msg/Part far\nLone lone\nEmpty empty\nHeader header",
        "other/Part\nuint8 y",
        "plant/msg/Part\nuint8 x",
        "third/Lone\nuint8 z",
        "plant/Empty\nuint8 ONLY_A_CONSTANT=1",
        "plant/Unused\n???",
    ];
    let body = [1, 2, 3, 0, 4, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0];
    let bag = bag_with(&definition.join(SEPARATOR), &cdr(&body));
    let expected = "1 /t.own.x=1 /t.far.y=2 /t.lone.z=3 /t.header.stamp.sec=4 \
        /t.header.stamp.nanosec=5 /t.header.frame_id=";
    assert_eq!(messages_of(&bag), [expected]);
}

#[test]
fn a_bad_message_is_refused_with_its_topic_and_time_only_if_it_is_used() {
    let empties = format!("Empty[] a{SEPARATOR}plant/Empty");
    let cases = [
        ("uint32 a", cdr(&[1, 2]), "`a`, the message ends too early"),
        ("bool a", cdr(&[2]), "a Boolean is 2"),
        ("string a", cdr(&[1, 0, 0, 0, 65]), "zero byte"),
        ("string a", cdr(&[255; 4]), "ends too early"),
        ("float64[] a", cdr(&[255; 4]), "4294967295 elements"),
        ("int64[9999999999] a", cdr(&[0; 8]), "9999999999 elements"),
        ("uint8[<=1] a", cdr(&[2, 0, 0, 0, 1, 1]), "allows 1"),
        (&empties, cdr(&[255; 4]), "4294967295 elements"),
        ("wstring a", cdr(&[0; 4]), "`wstring`"),
        ("uint8 a", vec![0, 7, 0, 0, 1], "XCDR2"),
        ("uint8 a", vec![0], "too short"),
    ];
    for (definition, message, cause) in cases {
        let bag = bag_with(definition, &message);
        let refusal = refusal_of(&bag);
        assert_mentions(&refusal, "the message on `/t` at 0.000000001");
        assert_mentions(&refusal, cause);
        assert!(Collector::default().read(&bag).unwrap().notes.is_empty());
    }
}

/// Types `T0` to `T{levels}`, each with these fields of the next type.
fn nested(levels: usize, fields: &[&str]) -> String {
    let mut text = "T0 a".to_owned();
    for level in 0..levels {
        text.push_str(&format!("{SEPARATOR}plant/T{level}"));
        for field in fields {
            text.push_str(&format!("\nT{} {field}", level + 1));
        }
    }
    format!("{text}{SEPARATOR}plant/T{levels}\nuint8 a")
}

#[test]
fn a_bad_definition_is_an_error_if_its_topic_is_used_and_otherwise_a_note() {
    let cases = [
        ("Sample[] children".to_owned(), "contains itself"),
        ("Lost a".to_owned(), "`plant/Lost` is not defined"),
        ("uint8[0] a".to_owned(), "neither a field nor a constant"),
        ("uint8 a\nbool a".to_owned(), "two fields are named `a`"),
        (format!("uint8 {}", "a".repeat(600)), "longer than 512"),
        (nested(5_000, &["a"]), "nested over 32 deep"),
        (nested(30, &["a", "b", "c"]), "over 10000 fields"),
    ];
    for (definition, cause) in cases {
        let bag = bag_with(&definition, &cdr(&[0]));
        let refusal = refusal_of(&bag);
        assert_mentions(&refusal, "cannot read the topic `/t`");
        assert_mentions(&refusal, cause);
        assert_mentions(&Collector::default().read(&bag).unwrap().notes[0], cause);
    }
}

#[test]
fn another_encoding_is_named_if_its_topic_is_used() {
    let cases = [
        ("ros2idl", "cdr", "`ros2idl`"),
        ("jsonschema", "json", "`json`"),
        ("ros2msg", "protobuf", "`protobuf`"),
    ];
    for (language, encoding, name) in cases {
        let mut bag = TestBag::new(unchunked());
        let foreign = bag.encoded_topic("/foreign", language, "bool data", encoding);
        let plain = bag.topic("/plain", "bool data");
        bag.write(foreign, 1, b"{}");
        bag.write(plain, 2, &cdr(&[1]));
        let bag = bag.finish();
        assert_mentions(&refusal_of(&bag), name);

        let mut sink = Collector::wanting(&["/plain"]);
        assert_eq!(sink.read(&bag).unwrap().topics.len(), 2);
        assert_eq!(sink.messages, ["2 /plain.data=true"]);
    }
}

#[test]
fn too_many_used_elements_are_refused() {
    let length = limits::BAG_USED_PATHS + 1;
    let bag = bag_with(&format!("uint8[{length}] a"), &cdr(&vec![0; length]));
    assert_mentions(&refusal_of(&bag), "over 100000 fields of the bag are used");
}

#[test]
fn a_compressed_message_that_claims_too_much_is_refused() {
    // A zstd frame's header, with a size of 2^40 bytes.
    let frame = [0x28, 0xb5, 0x2f, 0xfd, 0xc0, 0, 0, 0, 0, 0, 0, 1, 0, 0];
    let refusal = refusal_of(&bag_with("uint8 a", &frame));
    assert_mentions(&refusal, "decompresses to over 256 MiB");
}
