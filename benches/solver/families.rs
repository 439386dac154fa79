//! Scalable specifications in the manner of two classic benchmarks: a bus arbiter and a buffer controller.

/// An arbiter for `masters` bus masters, with locked transfers and four-beat bursts.
pub fn bus_arbiter(masters: usize) -> String {
    format!(
        "module BusArbiter
define LAST := {last};
type Master = Int(0..LAST);
env boolean ready; env boolean[{masters}] request; env boolean[{masters}] lock; env {{SINGLE, FOUR, OPEN}} burst;
sys boolean[{masters}] grant; sys Master owner; sys boolean start; sys boolean decide;
sys boolean locked; sys boolean ownerLocked; sys Int(0..4) beats; sys boolean holding;
define ownerAsks := exists i in Master. owner = i & request[i];

asm !ready & burst = SINGLE & (forall i in Master. !request[i] & !lock[i]);
asm alw forall i in Master. lock[i] -> request[i];
asm GF ready;
asm GF !holding;

gar start & decide & owner = 0 & grant[0] & !locked & !ownerLocked & beats = 0 & !holding;
gar alw exists i in Master. grant[i] & (forall j in Master. j != i -> !grant[j]);
gar G !ready -> next(!start);
gar G next(holding) <-> (ownerAsks & (holding | (ownerLocked & burst = OPEN & start)));
gar G holding & ownerAsks -> next(!start);
gar G beats = 0 -> ((ownerLocked & burst = FOUR & start) -> next(beats) = 4) & (!(ownerLocked & burst = FOUR & start) -> next(beats) = 0);
gar G beats > 0 -> (ready -> next(beats) = beats - 1) & (!ready -> next(beats) = beats) & next(!start);
gar G forall i in Master. ready -> (grant[i] <-> next(owner) = i);
gar G ready -> (locked <-> next(ownerLocked));
gar G next(!start) -> next(owner) = owner & (next(ownerLocked) <-> ownerLocked);
gar G forall i in Master. decide & next(grant[i]) -> (lock[i] <-> next(locked));
gar G !decide -> (locked <-> next(locked)) & (forall i in Master. grant[i] <-> next(grant[i]));
gar G forall i in Int(1..LAST). !grant[i] & !request[i] -> next(!grant[i]);
gar G decide & (forall i in Master. !request[i]) -> next(grant[0]);
gar served{{Master i}}: GF owner = i | !request[i];
",
        last = masters - 1
    )
}

/// A buffer between `senders` senders and two receivers that take turns, with four-phase handshakes.
pub fn buffer(senders: usize) -> String {
    format!(
        "module Buffer
type Sender = Int(0..{last}); type Receiver = Int(0..1);
env boolean[{senders}] offer; env boolean[2] taken; env boolean full; env boolean empty;
sys boolean[{senders}] accept; sys boolean[2] send; sys boolean push; sys boolean pop;
sys Sender selected; sys Receiver turn;

asm empty & !full & !taken[0] & !taken[1] & (forall i in Sender. !offer[i]);
asm G forall i in Sender. (offer[i] & !accept[i] -> next(offer[i])) & (accept[i] -> next(!offer[i]));
asm G forall j in Receiver. (!send[j] -> next(!taken[j])) & (send[j] & taken[j] -> next(taken[j]));
asm G (push & !pop -> next(!empty)) & (pop & !push -> next(!full));
asm G (push <-> pop) -> (next(full) <-> full) & (next(empty) <-> empty);
asm answers{{Receiver j}}: GF send[j] <-> taken[j];

gar !push & !pop & selected = 0 & turn = 0 & !send[0] & !send[1] & (forall i in Sender. !accept[i]);
gar G forall i in Sender. (!offer[i] & !accept[i] -> next(!accept[i])) & (offer[i] & accept[i] -> next(accept[i]));
gar alw forall i in Sender. forall j in Sender. i < j -> !(accept[i] & accept[j]);
gar G next(push) <-> (exists i in Sender. !accept[i] & next(accept[i]));
gar G forall i in Sender. !accept[i] & next(accept[i]) -> next(selected) = i;
gar G next(!push) -> next(selected) = 0;
gar G forall j in Receiver. (send[j] & !taken[j] -> next(send[j])) & (taken[j] -> next(!send[j]));
gar G forall j in Receiver. !send[j] & next(send[j]) -> turn = j & next(turn) != j;
gar G (forall j in Receiver. send[j] | next(!send[j])) -> next(turn) = turn;
gar alw !(send[0] & send[1]);
gar G next(pop) <-> (exists j in Receiver. taken[j] & next(!taken[j]));
gar G (full & !pop -> !push) & (empty -> !pop);
gar handshake{{Sender i}}: GF offer[i] <-> accept[i];
gar GF empty | pop;
",
        last = senders - 1
    )
}

/// For slugs: a robot visits the corners of a square, and avoids a wanderer who keeps off the rim
/// and rests every other step.
pub fn grid_world(side: usize) -> String {
    let last = side - 1;
    let inner = side - 3;
    let near = |name: &str| format!("{name}' <= {name} + 1 & {name} <= {name}' + 1");
    format!(
        "[INPUT]\nwx:2...{inner}\nwy:2...{inner}\nrests\n[OUTPUT]\nx:0...{last}\ny:0...{last}
[ENV_INIT]\nwx = {inner} & wy = {inner}\n[SYS_INIT]\nx = 0 & y = 0
[ENV_TRANS]\n{}\n{}\nrests' <-> !rests\nrests -> (wx' = wx & wy' = wy)
[SYS_TRANS]\n{}\n{}\nx' + 1 < wx' | wx' + 1 < x' | y' + 1 < wy' | wy' + 1 < y'
[SYS_LIVENESS]\nx = 0 & y = 0\nx = {last} & y = {last}\nx = 0 & y = {last}\nx = {last} & y = 0\n",
        near("wx"),
        near("wy"),
        near("x"),
        near("y")
    )
}
