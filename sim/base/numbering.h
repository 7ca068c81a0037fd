/* Subscribers count up from the first IMSI and the first number, at the cells and in the core. */
#pragma once

#include "control/base/text.h"
#include "sim/base/options.h"

/* The simulated MSC answers it at once and sends the speech back. */
#define ECHO_NUMBER "0000"

/* The digits of the subscriber with that index. */
struct short_text numbering_digits(const char *first, uint32_t index);
/* The reverse. False if none of the options' subscribers has them. */
bool numbering_index(const struct options *options, const char *first, const char *digits,
		     uint32_t *index);
imsi_id numbering_imsi(const struct options *options, uint32_t index);
