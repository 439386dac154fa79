/* Each n is one signal of a circuit. Only its lowest bit counts. */

void $NAME_reset($NAME_state *state)
{
$RESET}

int $FIND_FAULT(const $NAME_state *state, const $NAME_inputs *inputs)
{
    (void)state;
    (void)inputs;
$FAULT_TESTS    return 0;
}

const char *$FAULT_NAME(int fault)
{
    static const char *const names[] = {
$FAULT_WORDS    };
    if (fault < 0 || fault >= $FAULT_COUNT) {
        return "";
    }
    return names[fault];
}

int $NAME_step($NAME_state *state, const $NAME_inputs *inputs, $NAME_outputs *outputs)
{
    (void)outputs;
    if ($FIND_FAULT(state, inputs) != 0) {
        return 1;
    }
$STEP    return 0;
}
$START_DEFINITION
