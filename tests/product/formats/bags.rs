//! Bags that other libraries wrote, from the file to a diagnosis.

use crate::support::{Lab, Run, project};

const HOUSE: &str = "module House
    env boolean hot; env {CALM, BREEZE, GALE} wind; env boolean dry; env {DARK, LIGHT} sky;
    sys boolean vent;
    asm calm_when_hot: alw !(hot & wind = GALE & !dry & sky = DARK & !vent);";
const SETTINGS: &str = r#"period = "1s"
[signals]
hot = { from = "/climate.air.celsius", above = 30 }
wind = { from = "/wind/speed", bands = [5, 12] }
dry = { from = "/climate.soil[1]", below = 0.3 }
sky = { from = "/mode.data", values = { NIGHT = "DARK", DAY = "LIGHT", STORM = "DARK" } }
"#;

fn check(lab: &Lab, settings: &str, bag: &str) -> Run {
    lab.write("house.spectra", HOUSE);
    lab.write("house.relent.toml", settings);
    let mut command = lab.command("check house.spectra");
    let bag = project("tests/fixtures/bags").join(bag);
    command.arg(bag).output().unwrap().into()
}

#[test]
fn each_kind_of_bag_gives_the_same_diagnosis() {
    let lab = Lab::new();
    let sentence = "breaks at step 6, 08:00:06: hot = true (33), wind = GALE (14.5), \
        dry = false (0.45), sky = DARK (STORM), vent = false.";
    for bag in [
        "greenhouse",
        "greenhouse/metadata.yaml",
        "greenhouse/greenhouse.mcap",
        "greenhouse-file-zstd",
        "greenhouse-message-zstd",
        "greenhouse-lz4.mcap",
    ] {
        let run = check(&lab, SETTINGS, bag);
        run.says(1, sentence)
            .says(1, "from 08:00:00 UTC, which gives 8 steps");
    }
}

#[test]
fn what_a_bag_lacks_is_said_beside_what_it_has() {
    let lab = Lab::new();
    let refusal = |old: &str, new: &str| check(&lab, &SETTINGS.replace(old, new), "greenhouse");
    refusal("/wind/speed", "/gust")
        .says(2, "house.relent.toml:4")
        .says(2, "/camera/image");
    refusal("air.celsius", "air.kelvin").says(2, "/climate.air.humidity");
    refusal("/climate.air.celsius", "/mode").says(2, "`NIGHT` is no number");
    refusal("period = \"1s\"", "").says(2, "`--period 250ms`");
    check(&lab, "", "greenhouse").says(2, "wind = { from = \"/wind/speed.data\", bands");
}
