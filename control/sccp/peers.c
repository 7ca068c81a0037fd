/* Whether a peer can be reached: its route, and SCCP management (Q.714 5) of its subsystem. */
#include "control/base/text.h"
#include "control/sccp/layer.h"

/* Q.713 5.1: the format, the subsystem, its point code and a multiplicity indicator. */
#define MANAGEMENT_SIZE 5

enum management_format {
	SUBSYSTEM_IS_ALLOWED = 1,
	SUBSYSTEM_IS_PROHIBITED = 2,
	SUBSYSTEM_STATUS_TEST = 3,
	SUBSYSTEM_IS_CONGESTED = 6,
};

#define PEER_LOG(peer, level, format, ...)                                                  \
	LOG((peer)->sccp->runtime, level, SCCP, "subsystem %u at %s: " format, (peer)->ssn, \
	    point_code_text((peer)->address.point_code).text, ##__VA_ARGS__)

/* No release is sent to a peer that is gone: its user resets it when it is back. */
static void update_reachability(struct sccp_peer *peer)
{
	bool reachable = peer->has_route && peer->subsystem == SUBSYSTEM_ALLOWED;

	if (peer->reachable == reachable)
		return;
	peer->reachable = reachable;
	if (!reachable)
		connections_fail_all(peer);
	peer->user.reachability(peer->owner, reachable);
}

static struct bytes write_management(struct sccp *sccp, enum management_format format, uint8_t ssn,
				     uint32_t point_code, uint32_t addressee)
{
	const uint8_t data[MANAGEMENT_SIZE] = { format, ssn, point_code & 0xff, point_code >> 8 };
	const struct sccp_node_address to = { .point_code = addressee };
	const struct sccp_node_address from = {
		.point_code = sccp->runtime->settings->core.address.point_code,
	};
	uint8_t called[SCCP_ADDRESS_MAX], calling[SCCP_ADDRESS_MAX];
	const struct sccp_message message = {
		.type = SCCP_UDT,
		.called = sccp_address_write(called, &to, SSN_MANAGEMENT),
		.calling = sccp_address_write(calling, &from, SSN_MANAGEMENT),
		.data = bytes_of(data, sizeof(data)),
	};

	return sccp_write(sccp->outgoing, &message);
}

static void test_subsystem(struct runtime *runtime, struct timer *timer)
{
	struct sccp_peer *peer = container_of(timer, struct sccp_peer, test_timer);
	uint32_t point_code = peer->address.point_code;

	if (peer->subsystem == SUBSYSTEM_SUSPECT) {
		peer_set_subsystem(peer, SUBSYSTEM_ALLOWED);
		return;
	}
	m3ua_send_searching(peer->route, 0,
			    write_management(peer->sccp, SUBSYSTEM_STATUS_TEST, peer->ssn,
					     point_code, point_code));
	timer_start(runtime, timer, TUNABLE(runtime, SCCP_SUBSYSTEM_TEST), test_subsystem);
}

void peer_set_subsystem(struct sccp_peer *peer, enum subsystem_state state)
{
	struct runtime *runtime = peer->sccp->runtime;

	if (peer->subsystem == state)
		return;
	peer->subsystem = state;
	if (state == SUBSYSTEM_ALLOWED)
		timer_stop(&peer->test_timer);
	else
		timer_start(runtime, &peer->test_timer, TUNABLE(runtime, SCCP_SUBSYSTEM_TEST),
			    test_subsystem);
	update_reachability(peer);
}

static void suspect(struct sccp_peer *peer, const char *reason)
{
	if (!peer->reachable)
		return;
	PEER_LOG(peer, WARNING, "%s", reason);
	peer_set_subsystem(peer, SUBSYSTEM_SUSPECT);
}

static void report_congestion(struct sccp_peer *peer)
{
	if (peer->reachable)
		peer->user.congested(peer->owner);
}

void peers_take_news(void *context, uint32_t point_code, enum m3ua_news news)
{
	struct sccp *sccp = context;

	for_each_peer(peer, sccp) {
		if (peer->address.point_code != point_code)
			continue;
		if (news == M3UA_CONGESTED) {
			report_congestion(peer);
		} else if (news == M3UA_NO_SCCP) {
			suspect(peer, "the node's SCCP is unavailable");
		} else {
			/* 5.2.2, 5.2.3: tests stop, and a node that returns counts as whole. */
			peer->has_route = news == M3UA_RESUME;
			peer_set_subsystem(peer, SUBSYSTEM_ALLOWED);
			update_reachability(peer);
		}
	}
}

static void take_status(struct sccp_peer *peer, enum management_format format)
{
	if (format == SUBSYSTEM_IS_CONGESTED) {
		report_congestion(peer);
	} else if (format == SUBSYSTEM_IS_ALLOWED) {
		peer_set_subsystem(peer, SUBSYSTEM_ALLOWED);
	} else if (format == SUBSYSTEM_IS_PROHIBITED && peer->has_route) {
		if (peer->reachable)
			PEER_LOG(peer, WARNING, "prohibited");
		peer_set_subsystem(peer, SUBSYSTEM_PROHIBITED);
	}
}

void peers_take_management(struct sccp *sccp, const struct delivery *delivery)
{
	uint32_t own = sccp->runtime->settings->core.address.point_code;
	struct bytes data = delivery->message.data;
	uint32_t point_code;
	uint8_t format, ssn;

	if (data.size < MANAGEMENT_SIZE) {
		COUNT(sccp->runtime, SCCP_MALFORMED);
		return;
	}
	format = data.data[0];
	ssn = data.data[1];
	point_code = (data.data[2] | data.data[3] << 8) & POINT_CODE_MAX;

	/* 5.3.4.3: the test of a subsystem that isn't in service gets no answer. */
	if (format == SUBSYSTEM_STATUS_TEST && point_code == own && sccp_has_subsystem(sccp, ssn))
		m3ua_reply(delivery->arrival, write_management(sccp, SUBSYSTEM_IS_ALLOWED, ssn, own,
							       delivery->arrival->data.origin));
	for_each_peer(peer, sccp) {
		if (peer->address.point_code == point_code &&
		    (peer->ssn == ssn || ssn == SSN_MANAGEMENT))
			take_status(peer, format);
	}
}

/* Q.714 4.2. The calling address of a returned message is the one that it was sent to. */
void peers_take_returned(struct sccp *sccp, const struct delivery *delivery)
{
	/* The causes that are left out say nothing about the peer, only about one message. */
	static const char *const failures[UINT8_MAX + 1] = {
		[SCCP_RETURN_NO_TRANSLATION_FOR_NATURE] =
			"message returned: no such kind of address",
		[SCCP_RETURN_NO_TRANSLATION] = "message returned: no such address",
		[SCCP_RETURN_SUBSYSTEM_FAILURE] = "message returned: subsystem failure",
		[SCCP_RETURN_UNEQUIPPED_USER] = "message returned: no such subsystem",
		[SCCP_RETURN_MTP_FAILURE] = "message returned: no route",
		[SCCP_RETURN_UNQUALIFIED] = "message returned",
		[SCCP_RETURN_SCCP_FAILURE] = "message returned: SCCP failure",
	};
	struct sccp_peer *peer = sccp_peer_calling(sccp, delivery, delivery->called.ssn);
	uint8_t cause = delivery->message.cause;

	COUNT(sccp->runtime, SCCP_RETURNED);
	if (!peer)
		return;
	if (cause == SCCP_RETURN_SUBSYSTEM_CONGESTION || cause == SCCP_RETURN_NETWORK_CONGESTION)
		report_congestion(peer);
	else if (failures[cause])
		suspect(peer, failures[cause]);
}
