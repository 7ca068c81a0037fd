/* Echo and error indication (TS 29.281 7.2, 7.3.1). */
#include <string.h>

#include "drivers/slow/slow_path.h"

#define SEQUENCE_OFFSET 8
#define TEID_IE_SIZE 5
#define TLV_HEADER_SIZE 3

enum gtpu_ie {
	IE_RECOVERY = 14,
	IE_TEID = 16,
	IE_PEER_ADDRESS = 133,
};

/* Fills in the header of a message whose IEs are in place, and sends it. */
static void send_message(struct driver *driver, const struct leg_destination *to,
			 enum gtpu_type type, uint8_t *message, uint32_t size)
{
	struct departure out = { .to = *to };

	out.to.local_port = GTPU_PORT;
	message[0] = GTPU_VERSION_1 | GTPU_HAS_SEQUENCE;
	message[1] = type;
	octets_put16(message + 2, size - GTPU_HEADER_SIZE);
	relay_queue(driver, &out, message, size);
}

static void answer_echo(struct driver *driver, const struct arrival *in)
{
	uint8_t message[GTPU_LONG_HEADER_SIZE + 2] = { [GTPU_LONG_HEADER_SIZE] = IE_RECOVERY };
	struct leg_destination to = {
		.address = in->source,
		.port = in->source_port,
		.local_address = in->address,
	};

	if (in->data[0] & GTPU_HAS_SEQUENCE)
		memcpy(message + SEQUENCE_OFFSET, in->data + SEQUENCE_OFFSET, 2);
	send_message(driver, &to, GTPU_ECHO_RESPONSE, message, sizeof(message));
}

/* Tells the peer that the tunnel it knows by our address and this TEID is gone. */
static void indicate_error(struct driver *driver, const struct ip_address *peer, uint8_t address,
			   uint32_t teid)
{
	const struct ip_address *local = &driver->config.plan.addresses[address];
	struct leg_destination to = {
		.address = *peer,
		.port = GTPU_PORT,
		.local_address = address,
	};
	uint8_t message[GTPU_LONG_HEADER_SIZE + TEID_IE_SIZE + TLV_HEADER_SIZE + 16] = { 0 };
	uint8_t *at = message + GTPU_LONG_HEADER_SIZE;
	unsigned skipped = ip_is_v4(local) ? IP_V4_OFFSET : 0;
	unsigned address_size = sizeof(local->octets) - skipped;

	at[0] = IE_TEID;
	octets_put32(at + 1, teid);
	at += TEID_IE_SIZE;
	at[0] = IE_PEER_ADDRESS;
	octets_put16(at + 1, address_size);
	memcpy(at + TLV_HEADER_SIZE, local->octets + skipped, address_size);
	send_message(driver, &to, GTPU_ERROR_INDICATION, message, sizeof(message) - skipped);
}

void gtpu_refuse_tunnel(struct driver *driver, const struct arrival *in)
{
	if (gtpu_type(in->data) != GTPU_G_PDU || gtpu_teid(in->data) == 0 ||
	    driver->error_indications_left == 0)
		return;
	driver->error_indications_left--;
	indicate_error(driver, &in->source, in->address, gtpu_teid(in->data));
}

/* The IEs come in ascending order, and these two are mandatory. */
static bool read_error_indication(const struct arrival *in, uint32_t *teid, struct ip_address *peer)
{
	uint32_t offset = 0;

	gtpu_check(in->data, in->size, in->size, &offset);

	const uint8_t *at = in->data + offset;
	uint32_t left = in->size - offset;

	if (left < TEID_IE_SIZE + TLV_HEADER_SIZE || at[0] != IE_TEID ||
	    at[TEID_IE_SIZE] != IE_PEER_ADDRESS)
		return false;
	*teid = octets_get32(at + 1);
	at += TEID_IE_SIZE + TLV_HEADER_SIZE;
	left -= TEID_IE_SIZE + TLV_HEADER_SIZE;

	uint16_t size = octets_get16(at - 2);

	if (size > left || (size != 4 && size != 16))
		return false;
	*peer = size == 4 ? ip_from_v4(at) : ip_from_v6(at);
	return true;
}

static void pass_error_on(struct driver *driver, uint32_t index, uint8_t path)
{
	const struct leg *leg = &driver->legs[index].leg;

	if (event_claim(driver, RING_GTPU_ERROR, index, path))
		ring_publish(&driver->config.rings->events);
	/* In a handover the other cell still has the tunnel, and the core must keep it. */
	if (ip_is_set(&leg->to[!path].address))
		return;
	if (ip_is_set(&leg->senders[0]))
		indicate_error(driver, &leg->senders[0], leg->local_address, leg->teid);
	if (ip_is_set(&leg->senders[1]) && !ip_is_anyone(&leg->senders[1]) &&
	    !ip_equal(&leg->senders[1], &leg->senders[0]))
		indicate_error(driver, &leg->senders[1], leg->local_address, leg->teid);
}

static enum verdict handle_error_indication(struct driver *driver, const struct arrival *in)
{
	enum verdict verdict = DROP_UNKNOWN_LEG;
	struct ip_address peer;
	uint32_t teid;

	if (!read_error_indication(in, &teid, &peer))
		return DROP_MALFORMED_GTPU;
	for (uint32_t end = tunnel_index_first(&driver->tunnels, &peer, teid); end != TUNNEL_NONE;
	     end = tunnel_index_next(&driver->tunnels, end)) {
		const struct leg *leg = &driver->legs[tunnel_leg(end)].leg;
		const struct leg_destination *to = &leg->to[tunnel_path(end)];

		if (to->teid != teid || !ip_equal(&to->address, &peer))
			continue;
		/* Nobody may end another's tunnel. */
		if (!ip_equal(&in->source, &peer))
			return DROP_WRONG_SENDER;
		pass_error_on(driver, tunnel_leg(end), tunnel_path(end));
		verdict = VERDICT_SLOW_PATH;
	}
	return verdict;
}

enum verdict gtpu_handle_message(struct driver *driver, const struct arrival *in)
{
	switch (gtpu_type(in->data)) {
	case GTPU_ECHO_REQUEST:
		answer_echo(driver, in);
		return VERDICT_SLOW_PATH;
	case GTPU_ERROR_INDICATION:
		return handle_error_indication(driver, in);
	default:
		return DROP_UNSUPPORTED_GTPU;
	}
}
