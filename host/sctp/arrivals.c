/* Packets from the network: whose they are, and whether the stack is to see them. */
#include "control/base/text.h"
#include "host/sctp/instance.h"
#include "host/sctp/packet.h"
#include "host/sctp/userspace.h"

#define WARNING_INTERVAL_MS 60000

/* NULL if the packet has been dealt with. */
static struct path *path_for_stranger(struct userspace *stack, const struct path_key *key,
				      const struct listener *listener, struct bytes packet)
{
	uint8_t answer[PACKET_MIN_SIZE];
	struct path *path = NULL;

	if (!packet_is_init(packet)) {
		path = path_find_moved(&stack->paths, key, load_be32(packet.data + PACKET_TAG));
	} else if (listener && !stack->transport->closing) {
		path = endpoints_add_path(stack, key, listener->user);
		if (path)
			path_start_handshake(&stack->paths, path, stack->transport->loop->now_ms);
	}
	/* Over raw IP, a port that we don't listen on may be another program's. */
	if (path || (!listener && transport_is_raw(stack->transport->config.kind)))
		return path;
	TRANSPORT_COUNT(stack->transport, STRAY_PACKETS);
	if (packet_answer_stray(packet, answer))
		userspace_transmit(stack, key, bytes_of(answer, sizeof(answer)));
	return NULL;
}

/* To a dialling link, such a peer seems merely silent. */
static void note_bad_packet(struct userspace *stack, const struct endpoint *from)
{
	uint64_t now_ms = stack->transport->loop->now_ms;

	TRANSPORT_COUNT(stack->transport, BAD_PACKETS);
	if (now_ms < stack->next_warning_ms)
		return;
	stack->next_warning_ms = now_ms + WARNING_INTERVAL_MS;
	transport_log(
		stack->transport, LEVEL_WARNING,
		"dropped a packet from %s with a wrong checksum or port: if that is a kernel's "
		"SCTP behind a veth or loopback, run 'ethtool -K DEV tx off' on its side",
		ip_text(&from->address).text);
}

void arrivals_charge_message(struct userspace *stack, const struct path *path)
{
	policer_admits(&stack->policer, path->digest, path->user->peer_rate,
		       stack->transport->loop->now_ms);
}

/* Packets without the association's tag are counted apart, so that no forger spends its share. */
static bool is_within_rates(struct userspace *stack, const struct transport_user *user,
			    const struct path_key *key, const struct path *path, uint32_t tag)
{
	uint64_t now_ms = stack->transport->loop->now_ms;
	uint64_t peer = path ? path->digest : path_key_digest(&stack->paths, key);
	bool is_proven = path && tag && tag == path->tag;

	return policer_admits(&stack->policer, is_proven ? peer : ~peer, user->peer_rate, now_ms) &&
	       (!user->address_rate ||
		policer_admits(&stack->policer, path_address_digest(&stack->paths, key),
			       user->address_rate, now_ms));
}

void arrivals_take(void *context, struct carrier *carrier, const struct endpoint *from,
		   uint8_t *packet, size_t size)
{
	struct userspace *stack = context;
	struct sctp_transport *transport = stack->transport;

	if (size < PACKET_MIN_SIZE) {
		TRANSPORT_COUNT(transport, BAD_PACKETS);
		return;
	}

	struct path_key key = { carrier, *from, load_be16(packet + PACKET_DESTINATION_PORT),
				load_be16(packet + PACKET_SOURCE_PORT) };
	struct path *path = path_find(&stack->paths, &key);
	const struct listener *listener =
		path ? NULL : endpoints_find_listener(stack, carrier, key.local_port);
	uint32_t tag = load_be32(packet + PACKET_TAG);

	if ((path || listener) &&
	    !is_within_rates(stack, path ? path->user : listener->user, &key, path, tag)) {
		TRANSPORT_COUNT(transport, POLICED);
		return;
	}
	if (!packet_verify_checksum(packet, size) || key.peer_port == 0) {
		if (path || listener || !transport_is_raw(transport->config.kind))
			note_bad_packet(stack, from);
		return;
	}
	if (!path)
		path = path_for_stranger(stack, &key, listener, bytes_of(packet, size));
	else if (path->in_handshake && packet_is_init(bytes_of(packet, size)))
		path_start_handshake(&stack->paths, path, transport->loop->now_ms);
	if (!path)
		return;
	TRANSPORT_COUNT(transport, PACKETS_IN);
	if (transport->config.tap)
		transport->config.tap(transport->config.tap_context, false, &from->address,
				      carrier_address(carrier), bytes_of(packet, size));
	instance_input(path, packet, size);
	events_handle(stack, tag);
}
