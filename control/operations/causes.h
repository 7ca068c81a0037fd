/* The causes that cells and the core give, in words. Every result is a string literal. */
#pragma once

#include "control/base/bytes.h"

const char *ranap_cause_words(unsigned cause);

struct nas_rejection {
	const char *request; /* what was rejected; NULL if the message is no rejection */
	const char *cause;
};

/* Of a NAS message to a handset (TS 24.008). */
struct nas_rejection nas_read_rejection(struct bytes nas);
