/* What libFuzzer can be aimed at. The sanitizers are the judges, and the simulation's invariants.
 */
#pragma once

#include "control/base/bytes.h"

/* messages.c */
void fuzz_hnbap(struct bytes input);
void fuzz_adaptation(struct bytes input);
void fuzz_ranap(struct bytes input);
void fuzz_sabp(struct bytes input);
void fuzz_ss7(struct bytes input);
void fuzz_iuup(struct bytes input);
/* Reads every octet, so that a view which runs past its input is caught. */
void touch(struct bytes view);

/* packets.c */
void fuzz_packet(struct bytes input);

/* texts.c */
void fuzz_config(struct bytes input);
void fuzz_csv(struct bytes input);

/* sequences.c */
void fuzz_sequence(struct bytes input);

/* samples.c: sound inputs of every kind, to mutate. */
struct bytes sample(unsigned number);
