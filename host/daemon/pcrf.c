#include "host/daemon/pcrf.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "control/base/text.h"
#include "drivers/core/plugin.h"
#include "host/daemon/daemon.h"

#define PIPE_SIZE (1 << 20)
#define EVENTS_PER_TURN 64

enum {
	READ_END,
	WRITE_END
};

/* One that is lost goes unanswered, which both sides have a timer for. */
static void command(struct daemon *daemon, const struct diameter_command *command)
{
	if (write(daemon->pcrf.commands, command, sizeof(*command)) < 0)
		DAEMON_LOG(daemon, WARNING, S15, "a message for the PCRF is lost: %s",
			   errno == EAGAIN ? "too many are waiting" : strerror(errno));
}

void pcrf_ask(void *context, const struct pcrf_request *request)
{
	command(context, &(struct diameter_command){ .request = *request });
}

static void log_text(struct daemon *daemon, enum log_level level, const char *text)
{
	log_write(gateway_runtime(daemon->gateway), level, TOPIC_S15, "%s", text);
}

static void take_event(struct daemon *daemon, const struct diameter_event *event)
{
	struct gateway *gateway = daemon->gateway;

	switch (event->kind) {
	case DIAMETER_UP:
		log_text(daemon, LEVEL_INFO, "the PCRF is up");
		gateway_pcrf_reachable(gateway, true);
		break;
	case DIAMETER_DOWN:
		log_text(daemon, LEVEL_WARNING, "the PCRF is down");
		gateway_pcrf_reachable(gateway, false);
		break;
	case DIAMETER_ANSWER:
		gateway_pcrf_answer(gateway, event->session, event->number, event->result);
		break;
	case DIAMETER_RELEASE:
		gateway_pcrf_release(gateway, event->session, event->bearer);
		break;
	case DIAMETER_REAUTHORISATION:
		command(daemon, &(struct diameter_command){
					event->reauthorisation,
					.session_is_known =
						gateway_pcrf_has_session(gateway, event->session),
				});
		break;
	case DIAMETER_WARNING:
		LOG(gateway_runtime(gateway), WARNING, S15, "%s", event->text);
		break;
	case DIAMETER_DETAIL:
		LOG(gateway_runtime(gateway), DEBUG, S15, "%s", event->text);
		break;
	}
}

static void on_events(struct loop_watch *watch, uint32_t ready)
{
	struct daemon *daemon = container_of(watch, struct daemon, pcrf.events);
	struct diameter_event events[EVENTS_PER_TURN];
	ssize_t size = read(watch->fd, events, sizeof(events));

	(void)ready;
	for (ssize_t i = 0; i < size / (ssize_t)sizeof(events[0]); i++)
		take_event(daemon, &events[i]);
}

/* Only our end never blocks. Each record is short enough to be written whole or not at all. */
static bool open_pipe(int our_end, int *ours, int *theirs)
{
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) != 0)
		return false;
	*ours = ends[our_end];
	*theirs = ends[!our_end];
	fcntl(*ours, F_SETPIPE_SZ, PIPE_SIZE);
	return fcntl(*ours, F_SETFL, O_NONBLOCK) == 0;
}

static struct diameter_config config_for_plugin(const struct config *config)
{
	const struct policy_config *policy = &config->broadband_policy;
	const struct address_list *addresses = &config->settings.core.addresses;
	struct diameter_config wanted = {
		.own = policy->own_names,
		.pcrf = policy->pcrf_names,
		.own_address_count = addresses->count,
		.answer_ms = config->settings.tunables[TUNABLE_POLICY_ANSWER],
		.retry_ms = config->settings.tunables[TUNABLE_POLICY_RETRY],
	};

	socket_address_from(&wanted.pcrf_address, &policy->pcrf.address, policy->pcrf.port);
	for (unsigned i = 0; i < addresses->count; i++)
		socket_address_from(&wanted.own_addresses[i], &addresses->items[i], 0);
	return wanted;
}

bool pcrf_open(struct daemon *daemon, struct error *error)
{
	if (!daemon->config->settings.broadband_policy.enabled)
		return true;

	const struct diameter_plugin *plugin = plugin_symbol(DIAMETER_LIBRARY, DIAMETER_SYMBOL);
	struct diameter_config wanted = config_for_plugin(daemon->config);
	struct pcrf *pcrf = &daemon->pcrf;
	int events;

	if (!plugin)
		return FAIL(error, "cannot load the Diameter plug-in: %s", dlerror());
	if (!open_pipe(WRITE_END, &pcrf->commands, &wanted.commands) ||
	    !open_pipe(READ_END, &events, &wanted.events) ||
	    !loop_watch(&daemon->loop, &pcrf->events, events, EPOLLIN, on_events))
		return FAIL(error, "cannot make a pipe: %s", strerror(errno));
	if (!plugin->start(&wanted)) {
		on_events(&pcrf->events, EPOLLIN);
		return FAIL(error, "freeDiameter does not start; 'log.level: debug' shows why");
	}
	pcrf->plugin = plugin;
	return true;
}

void pcrf_close(struct pcrf *pcrf)
{
	if (!pcrf->events.handler)
		return;
	if (pcrf->plugin)
		pcrf->plugin->disconnect();
	close(pcrf->events.fd);
	close(pcrf->commands);
}
