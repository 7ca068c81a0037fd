/* Carries out what a session asks for. */
#pragma once

#include "host/management/session.h"

/* NULL stands for a line that was not JSON. */
void request_take_line(struct session *session, json_t *line);
void request_tell_progress(struct session *session);
/* The session is going. A change that has reached the store is completed without it. */
void request_abandon(struct session *session);
