#include "host/cli/doctor.h"

#include "host/cli/exchange.h"
#include "host/cli/host_checks.h"
#include "host/cli/present.h"
#include "host/management/fields.h"

static void add_warning(void *warnings, const char *line)
{
	json_array_append_new(warnings, foreign_json(line));
}

bool doctor_check_file(const struct invocation *invocation, struct error *error)
{
	const char *path = invocation->arguments[0];
	json_t *report = json_pack("{s:o, s:[]}", "file", foreign_json(path), "warnings");
	struct config config;
	bool is_valid =
		config_load(&config, path, add_warning, json_object_get(report, "warnings"), error);

	if (is_valid && invocation->json)
		present_json(stdout, report);
	else if (is_valid)
		present(stdout, invocation->command, report);
	json_decref(report);
	return is_valid;
}

static void find_warning(void *context, const char *line)
{
	find(context, "configuration", FINDING_WARNING, "change the file", "%s", line);
}

static void print_findings(json_t *findings)
{
	json_t *finding;
	size_t index;

	json_array_foreach(findings, index, finding) {
		const char *remedy = json_string_value(json_object_get(finding, "remedy"));

		printf("%-8s %-14s %s\n", json_string_value(json_object_get(finding, "result")),
		       json_string_value(json_object_get(finding, "check")),
		       json_string_value(json_object_get(finding, "text")));
		if (remedy)
			printf("%23s to mend it: %s\n", "", remedy);
	}
}

/* False if no gateway answers. */
static bool ask_for_file(const char *socket_path, char path[PATH_SIZE])
{
	struct error unused;
	json_t *status = exchange_ask(socket_path, "show status", NULL, 0, &unused);
	const char *file = json_string_value(json_object_get(status, "config_file"));
	bool answered = file;

	snprintf(path, PATH_SIZE, "%s", file ? file : DEFAULT_CONFIG);
	json_decref(status);
	return answered;
}

bool doctor_run(const struct invocation *invocation, struct error *error)
{
	struct config config;
	struct examination examination = { .config = &config, .findings = json_array() };
	const char *path = invocation->arguments[0];
	char usual[PATH_SIZE];

	if (!path)
		ask_for_file(invocation->socket_path, usual);
	path = path ? path : usual;
	if (config_load(&config, path, find_warning, &examination, error)) {
		find(&examination, "configuration", FINDING_OK, NULL,
		     "%s: the %s transport and the %s back end", path,
		     transport_names[config.sctp.kind], config.backend);
		examination.is_running = ask_for_file(config.socket, usual);
		examine_host(&examination);
	} else {
		find(&examination, "configuration", FINDING_FAULT,
		     "correct the file, or name another: hnbgwctl doctor FILE", "%s", error->text);
	}
	if (invocation->json)
		present_json(stdout, examination.findings);
	else
		print_findings(examination.findings);
	json_decref(examination.findings);
	return !examination.faults ||
	       FAIL(error, "%u %s would keep the gateway from working", examination.faults,
		    examination.faults == 1 ? "fault" : "faults");
}
