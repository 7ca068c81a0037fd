#include "host/management/calls.h"

#include "control/operations/actions.h"
#include "host/base/text_file.h"
#include "host/management/alarms.h"

static json_t *call_show_alarms(struct session *session, struct error *error)
{
	(void)error;
	return alarms_json(session->daemon);
}

static const struct {
	const char *command;
	call_handler *answer;
} calls[] = {
	{ "show hnb", call_show_hnb },
	{ "show ue", call_show_ue },
	{ "show bearer", call_show_bearer },
	{ "show alarms", call_show_alarms },
	{ "show log", call_show_log },
	{ "show trace", call_show_trace },
	{ "why", call_why },
	{ "get", call_get },
	{ "set", call_set },
	{ "config check", call_config_check },
	{ "config diff", call_config_diff },
	{ "config reload", call_config_reload },
	{ "config save", call_config_save },
	{ "log level", call_log_level },
	{ "log reset", call_log_reset },
	{ "ue release", call_ue_release },
	{ "node drain", call_node_drain },
	{ "node resume", call_node_resume },
	{ "node reset", call_node_reset },
	{ "drain start", call_drain_start },
	{ "drain stop", call_drain_stop },
	{ "trace start", call_trace_start },
	{ "trace stop", call_trace_stop },
};

void call_answer(struct session *session)
{
	const struct command *command = session->command;
	struct error error = { "the gateway has no part in this command" };
	json_t *result = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		if (strcmp(calls[i].command, command->name) != 0)
			continue;
		if (command->least_arguments &&
		    !session_argument(session, command->least_arguments - 1))
			error_set(&error, "expected %s %s", command->name, command->arguments);
		else
			result = calls[i].answer(session, &error);
	}
	if (!result)
		session_fail(session, error.text);
	else if (!session->awaited)
		session_succeed(session, result);
}

void call_log(struct session *session)
{
	char words[600] = "";
	const char *text;
	json_t *value;

	for (size_t i = 0; (text = session_argument(session, i)); i++)
		snprintf(strchr(words, '\0'), sizeof(words) - strlen(words), " %s", text);
	json_object_foreach(json_object_get(session->request, "options"), text, value)
		snprintf(strchr(words, '\0'), sizeof(words) - strlen(words), " --%s %s", text,
			 json_is_string(value) ? json_string_value(value) : "");
	logger_announce(&session->daemon->logger, TOPIC_MANAGEMENT, "user %u: %s%s", session->user,
			session->command->name, words);
}

size_t call_parse_identity(const char *text, uint8_t identity[HNB_IDENTITY_MAX],
			   struct error *error)
{
	size_t size = identity_parse(identity, text);

	return size ? size : field_fail(error, "identity", "1 to 255 bytes", text);
}

bool call_find_ues(struct daemon *daemon, const char *text, struct cursors *ues,
		   struct error *error)
{
	imsi_id imsi;
	uint64_t number;

	ues->count = 0;
	if (imsi_parse(text, &imsi))
		locate_ues_of_imsi(daemon->gateway, imsi, ues);
	/* A mistyped IMSI with leading zeros must not pass for a context id. */
	if (!ues->count && (text[0] != '0' || text[1] == 'x') && number_parse(text, &number) &&
	    number <= UINT32_MAX)
		ues->count = locate_context(daemon->gateway, number, ues->items);
	return ues->count || FAIL(error, "no UE has the IMSI or context id '%.40s'", text);
}
