/* The messages of S15 (TS 29.212 annex E), in freeDiameter's terms. */
#pragma once

/* clang-format off */
#include <freeDiameter/freeDiameter-host.h>
#include <freeDiameter/libfdcore.h>
/* clang-format on */

#include "host/diameter/plugin.h"

typedef void event_sink(const struct diameter_event *event);

/* Adds to the dictionary and announces the application. Says which requests are ours to take. */
bool s15_define(const struct diameter_config *config, struct disp_when *reauthorisations);

/* NULL if memory is short. */
struct msg *s15_build_request(const struct pcrf_request *request);
void s15_read_answer(struct msg *answer, event_sink *emit);

/* The last event takes over the message. */
void s15_read_reauthorisation(struct msg *request, event_sink *emit);
/* Turns it into its answer. */
bool s15_answer_reauthorisation(struct msg **message, bool session_is_known);
