//! One long run in which everything goes wrong, beside the same run in which only the world does.

use std::fs::File;
use std::io::Write;

use fastrand::Rng;
use serde_json::{Value, json};

use super::client::Client;
use crate::oracle::random::cases;
use crate::support::Lab;

const KILN: &str = "module Kiln
    env boolean door; env boolean hot; env boolean order; env Int(0..3) load;
    sys boolean burner; sys boolean fan; sys boolean ships; sys Int(0..2) vent;
    asm cold_start: !hot & load = 0;
    asm shut_when_hot: alw !(door & hot);
    asm loads_slowly: alw next(load) <= load + 1;
    asm order_stands: alw order & !ships -> next(order);
    asm door_closes: GF !door;
    gar interlock: alw door -> !burner & !ships;
    gar gently: alw next(vent) <= vent + 1 & next(vent) >= vent - 1;
    gar cools: alw fan <-> (hot & PREV(hot));
    gar holds_heat: alw hot -> burner;
    gar vents: alw load = 3 -> vent = 2;
    gar saves_heat: alw load = 0 & PREV(load = 0) -> vent = 0;
    gar ordered: alw ships -> order;
    gar serves: GF !order | ships;";
const RUN: &str = "run kiln.spectra --keep interlock,gently,cools --patience 6 --out live";
const STEPS: usize = 150;
const SPOILT_LINES: [&[u8]; 7] = [
    b"[]",
    b"{\"door\": tr",
    b"{\"door\": true}",
    b"{\"do\0or\": true}",
    b"\xff\x01",
    b"link is up",
    b"{\"door\": true, \"hot\": true, \"order\": true, \"load\": 9}",
];

/// Each step draws one input anew, which now and then breaks each of the assumptions.
fn random_inputs(random: &mut Rng) -> Vec<Value> {
    let mut step = json!({ "door": false, "hot": false, "order": false, "load": 0 });
    let mut steps = Vec::new();
    for _ in 0..STEPS {
        match random.choice(["door", "hot", "order", "load"]).unwrap() {
            "load" => step["load"] = json!(random.u8(0..=3)),
            name => step[name] = json!(random.bool()),
        }
        steps.push(step.clone());
    }
    steps
}

fn assert_kept_guarantees_hold(inputs: &[Value], answers: &[Value]) {
    for (time, (step, answer)) in inputs.iter().zip(answers).enumerate() {
        let outputs = &answer["outputs"];
        if step["door"] == true {
            assert!(outputs["burner"] == false && outputs["ships"] == false);
        }
        let Some(before) = time.checked_sub(1) else {
            continue;
        };
        let stays_hot = step["hot"] == true && inputs[before]["hot"] == true;
        assert_eq!(outputs["fan"], stays_hot, "step {time}");
        let vent = |answer: &Value| answer["outputs"]["vent"].as_i64().unwrap();
        assert!(vent(answer).abs_diff(vent(&answers[before])) <= 1);
    }
}

/// What must be the same in both runs. The names of files and the warnings need not be.
fn essence(answer: &Value) -> Value {
    let adaptation = &answer["adapted"]["changes"];
    json!([
        answer["step"],
        answer["outputs"],
        answer["gave_way"],
        answer["waiting"],
        adaptation
    ])
}

#[derive(Default)]
struct Troubles {
    kills: usize,
    full_disks: usize,
    spoilt_lines: usize,
}

struct TroubledRun<'a> {
    lab: &'a Lab,
    client: Client,
    inputs: &'a [Value],
    expected: &'a [Value],
    /// The number of the next step.
    time: usize,
}

impl TroubledRun<'_> {
    fn start_client(lab: &Lab) -> Client {
        Client::start(lab, &format!("{RUN} --log troubled.csv --resume"))
    }

    fn take_answer(&mut self, answer: &Value) {
        assert_eq!(essence(answer), essence(&self.expected[self.time]));
        self.time += 1;
    }

    fn step(&mut self) -> Value {
        let answer = self.client.ask(self.inputs[self.time].to_string());
        self.take_answer(&answer);
        answer
    }

    fn send_spoilt_line(&mut self, line: &[u8]) {
        let answer = self.client.ask(line);
        assert!(answer["error"].is_object(), "{answer}");
        assert_eq!(answer["step"], self.time);
    }

    /// The disk fills in the middle of a row, stays full for two steps, and then has room again.
    fn fill_disk(&mut self) {
        let length = self.lab.read("troubled.csv").len() as u64;
        self.client.limit_files(Some(length + 5));
        assert!(self.step()["warning"].is_string());
        assert!(self.step()["warning"].is_null());
        assert_eq!(self.lab.read("troubled.csv").len() as u64, length);
        self.client.limit_files(None);
        self.step();
    }

    /// Kills the process between two steps, or while it works on one, and starts another.
    fn kill(&mut self, random: &mut Rng) {
        if random.bool() {
            self.client.send(self.inputs[self.time].to_string());
        }
        if let Some(answer) = self.client.kill() {
            self.take_answer(&answer);
        }
        // A step that is logged has been played, even if its answer was not yet printed.
        let logged_steps = self.lab.read("troubled.csv").matches('\n').count() - 1;
        assert!(logged_steps == self.time || logged_steps == self.time + 1);
        self.time = logged_steps;
        if random.bool() {
            let log = File::options()
                .append(true)
                .open(self.lab.path("troubled.csv"));
            log.unwrap().write_all(b"true,fal").unwrap();
        }
        self.client = Self::start_client(self.lab);
    }
}

fn run_with_troubles(
    lab: &Lab,
    inputs: &[Value],
    expected: &[Value],
    random: &mut Rng,
) -> Troubles {
    let mut run = TroubledRun {
        lab,
        client: TroubledRun::start_client(lab),
        inputs,
        expected,
        time: 0,
    };
    let mut troubles = Troubles::default();
    while run.time < STEPS {
        run.step();
        if run.time + 4 > STEPS {
            continue;
        }
        match random.u8(..20) {
            0 => {
                run.kill(random);
                troubles.kills += 1;
            }
            1 => {
                run.fill_disk();
                troubles.full_disks += 1;
            }
            2..5 => {
                run.send_spoilt_line(random.choice(SPOILT_LINES).unwrap());
                troubles.spoilt_lines += 1;
            }
            _ => {}
        }
    }
    run.client.finish();
    troubles
}

#[test]
fn a_run_with_kills_spoilt_lines_and_a_full_disk_replies_as_one_without() {
    for seed in cases(6) {
        let lab = Lab::new();
        lab.write("kiln.spectra", KILN);
        let random = &mut Rng::with_seed(seed);
        let inputs = random_inputs(random);
        let lines: String = inputs.iter().map(|step| format!("{step}\n")).collect();
        let calm_run = lab.feed(&format!("{RUN} --log calm.csv"), &lines);
        let expected = calm_run.says(0, "").json_lines();
        assert_eq!(expected.len(), STEPS);
        assert_kept_guarantees_hold(&inputs, &expected);
        let hand_overs = expected.iter().filter(|each| each["adapted"].is_object());
        assert!(hand_overs.count() >= 3, "seed {seed}");

        let troubles = run_with_troubles(&lab, &inputs, &expected, random);
        assert!(troubles.kills > 0 && troubles.full_disks > 0 && troubles.spoilt_lines > 0);
        assert_eq!(lab.read("troubled.csv"), lab.read("calm.csv"));
    }
}
