#include "host/daemon/links.h"

#include "control/base/text.h"
#include "host/base/sockets.h"
#include "host/daemon/daemon.h"

#define LINK_STREAMS 17 /* one for management, and one for each SLS */

static const struct link_settings *settings_of(const struct links *links, unsigned index)
{
	return &links->daemon->config->settings.core.links[index];
}

static unsigned link_count(const struct links *links)
{
	return links->daemon->config->settings.core.link_count;
}

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct links *links = context;

	links->items[*tag] =
		(struct link){ .association = info->id, .peer = info->peer.address, .ends = *info };
	DAEMON_LOG(links->daemon, INFO, SCTP, "link %s: association with %s is up",
		   settings_of(links, *tag)->name, endpoint_text(&info->peer).text);
	gateway_link_up(links->daemon->gateway, *tag, info->id, info->outbound_streams);
	return true;
}

static void trace(struct links *links, const struct link *link, bool sent, struct bytes bytes)
{
	struct traced_message message = {
		.sent = sent,
		.ppid = PPID_M3UA,
		.bytes = bytes,
		.peer = link->ends.peer,
		.local = link->ends.local.address,
		.local_port = link->ends.local.port,
	};

	trace_core(links->daemon->gateway, &message);
}

void links_trace_sent(struct links *links, association_id association, struct bytes message)
{
	for (unsigned i = 0; i < link_count(links); i++) {
		if (links->items[i].association == association)
			trace(links, &links->items[i], true, message);
	}
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes message)
{
	struct links *links = context;

	/* The PPID may be 0, and is for information only (RFC 4666 7.1). */
	(void)ppid, (void)stream;
	if (links->daemon->tracing.is_selecting)
		trace(links, &links->items[tag], false, message);
	gateway_link_message(links->daemon->gateway, tag, message);
}

/* A peer that stays away is told of once. */
static void note_failure(struct links *links, unsigned index, const char *cause)
{
	struct link *link = &links->items[index];

	logger_write(&links->daemon->logger, link->failures++ ? LEVEL_DEBUG : LEVEL_WARNING,
		     TOPIC_SCTP, "link %s: no association with %s: %s",
		     settings_of(links, index)->name, ip_text(&link->peer).text, cause);
	link->association = 0;
}

static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct links *links = context;

	note_failure(links, tag, association_end_text(end));
	gateway_link_down(links->daemon->gateway, tag);
}

/* 0: not at all. A link that names the peer is better than one that takes any, a free one best. */
static unsigned fitness(const struct links *links, unsigned index,
			const struct association_info *info)
{
	const struct link_settings *settings = settings_of(links, index);
	const struct link *link = &links->items[index];
	bool named = address_list_has(&settings->addresses, &info->peer.address);

	if (settings->role != LINK_LISTEN || settings->port != info->local.port ||
	    (settings->addresses.count && !named))
		return 0;
	if (!link->association)
		return named ? 3 : 2;
	/* It may have restarted on another port, before we noticed that it was gone. */
	return named || ip_equal(&link->peer, &info->peer.address);
}

static bool on_accepted(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct links *links = context;
	unsigned best = 0;

	for (unsigned i = 0; i < link_count(links); i++) {
		if (fitness(links, i, info) > fitness(links, best, info))
			best = i;
	}
	if (!fitness(links, best, info)) {
		DAEMON_LOG(links->daemon, WARNING, SCTP,
			   "refused %s: no listening link is free for that address",
			   endpoint_text(&info->peer).text);
		return false;
	}
	if (links->items[best].association) {
		transport_abort(links->daemon->transport, links->items[best].association);
		on_down(links, best, ASSOCIATION_RESTARTED);
	}
	*tag = best;
	return on_up(links, info, tag);
}

static bool is_first_on_its_port(const struct links *links, unsigned index)
{
	for (unsigned i = 0; i < index; i++) {
		if (settings_of(links, i)->role == LINK_LISTEN &&
		    settings_of(links, i)->port == settings_of(links, index)->port)
			return false;
	}
	return true;
}

bool links_open(struct daemon *daemon, struct error *error)
{
	struct links *links = &daemon->links;
	const struct address_list *addresses = &daemon->config->settings.core.addresses;

	links->daemon = daemon;
	/* Not on a worker: the core must outlast any of them. */
	links->dialled =
		(struct transport_user){ links,		 LINK_STREAMS, daemon->config->link_queue,
					 on_up,		 on_message,   on_down,
					 .is_busy = true };
	links->accepted = links->dialled;
	links->accepted.up = on_accepted;
	if (!transport_prepare(daemon->transport, addresses, error))
		return false;
	for (unsigned i = 0; i < link_count(links); i++) {
		if (settings_of(links, i)->role == LINK_LISTEN && is_first_on_its_port(links, i) &&
		    !transport_listen(daemon->transport, addresses, settings_of(links, i)->port,
				      &links->accepted, error))
			return false;
	}
	return true;
}

static void report_failures(struct loop_task *task)
{
	struct links *links = container_of(task, struct links, report_failures);

	for (unsigned i = 0; i < link_count(links); i++) {
		if (links->items[i].dial_failed) {
			links->items[i].dial_failed = false;
			gateway_link_down(links->daemon->gateway, i);
		}
	}
}

void links_dial(struct links *links, unsigned index)
{
	struct daemon *daemon = links->daemon;
	const struct link_settings *settings = settings_of(links, index);
	const struct address_list *peers = &settings->addresses;
	struct link *link = &links->items[index];
	struct error error;

	if (settings->role != LINK_CONNECT || daemon->stopping)
		return;
	if (link->association) {
		transport_abort(daemon->transport, link->association);
		note_failure(links, index, association_end_text(ASSOCIATION_NOT_ESTABLISHED));
	}

	struct transport_dial dial = {
		.local_addresses = daemon->config->settings.core.addresses,
		.peer_addresses.count = peers->count,
		.local_port = settings->local_port,
		.peer_port = settings->port,
		.peer_udp_port = daemon->config->link_udp_ports[index],
		.tag = index,
	};

	/* Each attempt starts with another of the peer's addresses. */
	for (unsigned i = 0; i < peers->count; i++)
		dial.peer_addresses.items[i] = peers->items[(link->failures + i) % peers->count];
	link->peer = dial.peer_addresses.items[0];
	link->association = transport_dial(daemon->transport, &dial, &links->dialled, &error);
	link->dial_failed = !link->association;
	if (link->dial_failed) {
		note_failure(links, index, error.text);
		loop_schedule(&daemon->loop, &links->report_failures, 0, report_failures);
	}
}

void links_forget(struct links *links, association_id association)
{
	for (unsigned i = 0; i < link_count(links); i++) {
		if (links->items[i].association == association)
			links->items[i].association = 0;
	}
}
