/* The controller of $NAME, written by Relent. It needs no library and allocates nothing.
 *
 * Call $NAME_reset once, and then $NAME_step for each step. The step returns 0 and sets the outputs. If an input is out
 * of range or breaks a safety assumption, it returns 1 and the controller stays where it was. */
$CONSTANTS
typedef struct {
$INPUTS} $NAME_inputs;

typedef struct {
$OUTPUTS} $NAME_outputs;

typedef struct {
    unsigned char latches[$LATCH_COUNT];
    unsigned char nodes[$NODE_COUNT];
} $NAME_state;

void $NAME_reset($NAME_state *state);
int $NAME_step($NAME_state *state, const $NAME_inputs *inputs, $NAME_outputs *outputs);

/* A signal is twice the number of a node, plus one if it is negated. A last gate keeps the table from being empty. */
static const unsigned long $NAME_gates[][2] = {
$GATES    {0, 0}
};

static const unsigned long $NAME_following[] = {
$LATCHES};

static int $NAME_value(const $NAME_state *state, unsigned long signal)
{
    return state->nodes[signal >> 1] ^ (int)(signal & 1);
}

void $NAME_reset($NAME_state *state)
{
    long at;
    for (at = 0; at < $LATCH_COUNT; at++) state->latches[at] = 0;
}

int $NAME_step($NAME_state *state, const $NAME_inputs *inputs, $NAME_outputs *outputs)
{
    long at;
    (void)inputs;
    (void)outputs;
    state->nodes[0] = 0;
$READS    for (at = 0; at < $LATCH_COUNT; at++) state->nodes[$FIRST_LATCH + at] = state->latches[at];
    for (at = 0; at < $GATE_COUNT; at++) {
        const unsigned long *gate = $NAME_gates[at];
        state->nodes[$FIRST_GATE + at] = (unsigned char)($NAME_value(state, gate[0]) & $NAME_value(state, gate[1]));
    }
    if ($NAME_value(state, $BROKEN)) return 1;
$WRITES    for (at = 0; at < $LATCH_COUNT; at++) state->latches[at] = (unsigned char)$NAME_value(state, $NAME_following[at]);
    return 0;
}
