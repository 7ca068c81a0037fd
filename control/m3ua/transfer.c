#include "control/m3ua/transfer.h"

#include "control/base/text.h"
#include "control/m3ua/layer.h"

#define HELD_HEADER_SIZE 4 /* the point code stands before a held payload */

static bool lost(struct m3ua *m3ua)
{
	COUNT(m3ua->runtime, M3UA_UNSENT);
	return false;
}

static const uint32_t *context_towards(const struct m3ua_link *link, uint32_t point_code)
{
	const struct link_session *session = &link->session;
	const struct routing_key *key =
		session->key_count ? listening_key_for(link, point_code) : NULL;

	if (key)
		return &key->context;
	return session->has_context ? &session->context : NULL;
}

static bool send_on(struct m3ua_link *link, uint32_t point_code, uint8_t sls, struct bytes payload)
{
	struct m3ua *m3ua = link->m3ua;
	const struct runtime *runtime = m3ua->runtime;
	const struct m3ua_data data = {
		.origin = runtime->settings->core.address.point_code,
		.destination = point_code,
		.service = M3UA_SERVICE_SCCP,
		.network_indicator = runtime->settings->core.network_indicator,
		.sls = sls,
		.payload = payload,
	};
	/* Stream 0 is kept for management, unless it is the only one (1.4.7). */
	uint16_t stream = link->session.data_streams ? 1 + sls % link->session.data_streams : 0;
	struct bytes message = m3ua_write_data(m3ua->buffer, sizeof(m3ua->buffer),
					       context_towards(link, point_code), &data);

	return runtime->host.send(runtime->host.context, link->session.association, PPID_M3UA,
				  stream, message);
}

static bool hold(struct m3ua_destination *via, uint32_t point_code, uint8_t sls,
		 struct bytes payload)
{
	struct m3ua *m3ua = via->m3ua;

	if (!timer_is_running(&via->recovery_timer))
		return lost(m3ua);
	store_be32(m3ua->buffer, point_code);
	memcpy(m3ua->buffer + HELD_HEADER_SIZE, payload.data, payload.size);
	return queue_push(&m3ua->blocks, &via->held, sls,
			  bytes_of(m3ua->buffer, HELD_HEADER_SIZE + payload.size)) ||
	       lost(m3ua);
}

bool m3ua_send(struct m3ua_destination *via, uint32_t point_code, uint8_t sls, struct bytes payload)
{
	struct m3ua_link *link;

	if (!payload.size || payload.size > M3UA_PAYLOAD_MAX)
		return lost(via->m3ua);
	sls %= SLS_COUNT;
	while ((link = via->link_for_sls[sls])) {
		if (send_on(link, point_code, sls, payload))
			return true;
		routes_avoid(via, link);
	}
	return hold(via, point_code, sls, payload);
}

bool m3ua_send_searching(struct m3ua_destination *destination, uint8_t sls, struct bytes payload)
{
	const struct m3ua_link *usual = destination->link_for_sls[sls % SLS_COUNT];

	if (!m3ua_send(destination, destination->point_code, sls, payload))
		return false;
	for_each_link(link, destination->m3ua) {
		if (destination->guessing && destination->in_use & link->bit && link != usual)
			send_on(link, destination->point_code, sls % SLS_COUNT, payload);
	}
	return true;
}

void m3ua_reply(const struct m3ua_arrival *arrival, struct bytes payload)
{
	struct m3ua_link *link = arrival->link;

	if (link->state != LINK_ACTIVE || !payload.size ||
	    !send_on(link, arrival->data.origin, arrival->data.sls, payload))
		lost(link->m3ua);
}

void transfer_flush(struct m3ua_destination *destination)
{
	uint8_t buffer[HELD_HEADER_SIZE + M3UA_PAYLOAD_MAX], sls;

	/* Each only once: if the new link dies too, they are held again. */
	for (uint32_t left = destination->held.messages; left; left--) {
		struct bytes held =
			queue_pop(&destination->m3ua->blocks, &destination->held, &sls, buffer);

		m3ua_send(destination, load_be32(buffer), sls,
			  bytes_of(buffer + HELD_HEADER_SIZE, held.size - HELD_HEADER_SIZE));
	}
}

enum m3ua_error transfer_receive(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct m3ua *m3ua = link->m3ua;
	struct m3ua_arrival arrival = { .link = link };
	const struct m3ua_data *data = &arrival.data;
	enum m3ua_error error = m3ua_read_data(message, &arrival.data);
	struct m3ua_destination *sender;

	if (error != M3UA_OK)
		return error;
	if (data->destination != m3ua->runtime->settings->core.address.point_code ||
	    data->service != M3UA_SERVICE_SCCP) {
		COUNT(m3ua->runtime, M3UA_MISROUTED);
		LINK_COMPLAIN(link, "dropped data from %s for service %u at point code %s",
			      point_code_text(data->origin).text, data->service,
			      point_code_text(data->destination).text);
		return M3UA_OK;
	}
	/* On a stream of its own, data can overtake the acknowledgement. */
	if (link->state == LINK_ACTIVATING) {
		dialling_enter(link, LINK_ACTIVE);
		routes_settle(m3ua);
	}
	sender = destination_of(m3ua, data->origin);
	if (sender && !(sender->heard_on & link->bit))
		routes_learn(sender, link);
	m3ua->user.transfer(m3ua->user.context, &arrival);
	return M3UA_OK;
}
