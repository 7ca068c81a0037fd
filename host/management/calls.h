/* The commands that take arguments as text, and are answered at once with one value. */
#pragma once

#include "host/management/session.h"

/* NULL on failure. One that answers later calls session_await(), and returns json_null(). */
typedef json_t *call_handler(struct session *session, struct error *error);

void call_answer(struct session *session);

/* return REFUSE(error, "...") */
#define REFUSE(error, ...) (error_set(error, __VA_ARGS__), NULL)

/* Logs the command, with its arguments and who gave it. */
void call_log(struct session *session);
/* Returns the size; 0 on failure. */
size_t call_parse_identity(const char *text, uint8_t identity[HNB_IDENTITY_MAX],
			   struct error *error);

struct cursors;

/* The contexts that an IMSI or a context id names. False if there is none. */
bool call_find_ues(struct daemon *daemon, const char *text, struct cursors *ues,
		   struct error *error);

/* details.c */
call_handler call_show_hnb, call_show_ue, call_show_bearer, call_why;
row_source next_reject_row, next_release_row;
/* settings.c */
call_handler call_get, call_set, call_config_check, call_config_diff, call_config_reload,
	call_config_save, call_node_drain, call_node_resume, call_log_level, call_log_reset,
	call_show_log;
/* actions.c */
call_handler call_ue_release, call_node_reset, call_drain_start, call_drain_stop, call_trace_start,
	call_trace_stop, call_show_trace;
