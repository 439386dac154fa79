/* The controller of $NAME, written by Relent $VERSION from $SOURCE.
 *
 * It is C99 and C++, needs no library and allocates nothing. Call $NAME_reset once, and then $NAME_step for each step. */
#ifndef RELENT_$NAME_H
#define RELENT_$NAME_H

#include <stdbool.h>
$ALIAS_MACRO
#ifdef __cplusplus
extern "C" {
#endif
$CONSTANTS
$EXTENSIONtypedef struct {
$INPUTS} $NAME_inputs;

$EXTENSIONtypedef struct {
$OUTPUTS} $NAME_outputs;

typedef struct {
    unsigned char latches[$LATCH_COUNT];
} $NAME_state;

/* Why inputs are refused. */
enum {
$FAULT_CODES};

void $NAME_reset($NAME_state *state);

/* Returns 0 and sets the outputs. If an input is out of range, or breaks an initial or safety assumption, it returns 1
 * and the controller stays where it was. */
int $NAME_step($NAME_state *state, const $NAME_inputs *inputs, $NAME_outputs *outputs);

/* Returns the first reason for which a step would refuse these inputs, or 0 if there is none. */
int $FIND_FAULT(const $NAME_state *state, const $NAME_inputs *inputs);

/* The name of the broken assumption, or some words about the range. */
const char *$FAULT_NAME(int fault);
$START_DECLARATION
#ifdef __cplusplus
}
#endif

#endif
