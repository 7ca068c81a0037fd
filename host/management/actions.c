/* The commands that act on UEs, core nodes and the gateway as a whole, and those of traces. */
#include "control/operations/actions.h"

#include "host/management/calls.h"
#include "host/management/fields.h"

json_t *call_ue_release(struct session *session, struct error *error)
{
	struct gateway *gateway = session->daemon->gateway;
	struct cursors ues;
	struct ue_view ue;

	if (!call_find_ues(session->daemon, session_argument(session, 0), &ues, error))
		return NULL;
	call_log(session);
	/* Ids first: the end of one context may end another, whose cursor would then move on. */
	for (size_t i = 0; i < ues.count; i++) {
		inspect_next_ue(gateway, &ues.items[i], &ue);
		ues.items[i] = ue.context_id;
	}
	for (size_t i = 0; i < ues.count; i++)
		operate_release_ue(gateway, ues.items[i]);
	return json_pack("{s:o}", "contexts", number_json(ues.count));
}

json_t *call_node_reset(struct session *session, struct error *error)
{
	const char *name = session_argument(session, 0);
	enum reset_result result = operate_reset_node(session->daemon->gateway, name);

	if (result == RESET_NO_SUCH_NODE)
		return REFUSE(error, "there is no MSC or SGSN named '%.40s'", name);
	if (result == RESET_UNREACHABLE)
		return REFUSE(error, "%s is unreachable, and will be reset when it returns", name);
	call_log(session);
	return json_pack("{s:s, s:s}", "name", name, "state", "resetting");
}

static json_t *drain(struct session *session, bool draining)
{
	struct status_view status;

	call_log(session);
	operate_drain(session->daemon->gateway, draining);
	inspect_status(session->daemon->gateway, &status);
	return json_pack("{s:b, s:o, s:o}", "draining", draining, "cells",
			 number_json(status.cells), "connections", number_json(status.connections));
}

json_t *call_drain_start(struct session *session, struct error *error)
{
	(void)error;
	return drain(session, true);
}

json_t *call_drain_stop(struct session *session, struct error *error)
{
	(void)error;
	return drain(session, false);
}

json_t *call_show_trace(struct session *session, struct error *error)
{
	const struct tracing *tracing = &session->daemon->tracing;
	const struct trace_filter *filter = &tracing->filter;
	json_t *view = json_object();

	(void)error;
	set(view, "running", json_boolean(tracing->is_selecting));
	set_text(view, "output", tracing->output);
	set_text(view, "imsi", imsi_text(filter->imsi).text);
	set(view, "hnb", identity_json(bytes_of(filter->identity, filter->identity_size)));
	set_number(view, "messages", tracing->messages);
	set_number(view, "dropped", tracing->dropped);
	set_text(view, "failure", tracing->failure);
	return view;
}

static bool read_filter(const struct session *session, struct trace_filter *filter,
			struct error *error)
{
	const char *imsi = session_option(session, "imsi"), *cell = session_option(session, "hnb");

	if (imsi && cell)
		return FAIL(error, "expected either --imsi or --hnb");
	if (imsi && !imsi_parse(imsi, &filter->imsi))
		return field_fail(error, "imsi", "6 to 15 digits", imsi);
	if (cell)
		filter->identity_size = call_parse_identity(cell, filter->identity, error);
	return !cell || filter->identity_size;
}

/* The client opens the output, so a trace can go only where that user may write. */
json_t *call_trace_start(struct session *session, struct error *error)
{
	const char *output = session_option(session, "output");
	struct trace_filter filter = { 0 };

	if (!output || session->passed_fd < 0)
		return REFUSE(error, "expected the output's name, and its descriptor");
	if (!read_filter(session, &filter, error) ||
	    !tracing_start(session->daemon, &filter, session->passed_fd, output, error))
		return NULL;
	session->passed_fd = -1;
	call_log(session);
	return call_show_trace(session, error);
}

static void answer_once_closed(struct session *session)
{
	const struct tracing *tracing = &session->daemon->tracing;
	struct error error;

	if (tracing->spool && !tracing->is_selecting)
		return;
	if (tracing->failure) {
		error_set(&error, "the trace to %s is not whole: %s", tracing->output,
			  tracing->failure);
		session_fail(session, error.text);
	} else {
		session_succeed(session, call_show_trace(session, &error));
	}
}

json_t *call_trace_stop(struct session *session, struct error *error)
{
	const struct tracing *tracing = &session->daemon->tracing;

	if (!tracing->is_selecting)
		return REFUSE(error, "no trace is running%s%s",
			      tracing->failure ? "; the last one ended early: " : "",
			      tracing->failure ? tracing->failure : "");
	call_log(session);
	tracing_stop(session->daemon);
	session_await(session, answer_once_closed);
	return json_null();
}
