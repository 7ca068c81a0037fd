/* Packets from the network: whose they are, and whether the stack is to see them. */
#include "control/base/pacing.h"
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
	TRANSPORT_COUNT(stack->transport, BAD_PACKETS);
	if (!pacing_is_due(&stack->next_checksum_warning_ms, stack->transport->loop->now_ms,
			   WARNING_INTERVAL_MS))
		return;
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

static void bar(struct userspace *stack, const struct path_key *key, enum bar_scope scope,
		uint32_t tag, uint64_t tolerated)
{
	struct sieve_sender sender = { .address = key->remote.address,
				       .tag = tag,
				       .udp_port = key->remote.port,
				       .peer_port = key->peer_port,
				       .local_port = key->local_port };

	filter_bar(carrier_filter(key->carrier), scope, &sender, tolerated);
	if (pacing_is_due(&stack->next_flood_warning_ms, stack->transport->loop->now_ms,
			  WARNING_INTERVAL_MS))
		transport_log(stack->transport, LEVEL_WARNING,
			      "dropping a flood of packets from %s", ip_text(&sender.address).text);
}

/*
 * Packets without the association's tag are counted apart, so that no forger spends its share.
 * A peer stays barred while it floods. An address may have others behind it, so it gets its share
 * of every window.
 */
static bool is_within_rates(struct userspace *stack, const struct transport_user *user,
			    const struct path_key *key, uint64_t digest, uint32_t own_tag,
			    uint32_t tag)
{
	uint64_t now_ms = stack->transport->loop->now_ms;
	bool is_proven = tag && tag == own_tag;

	if (!policer_admits(&stack->policer, is_proven ? digest : ~digest, user->peer_rate,
			    now_ms)) {
		bar(stack, key, is_proven ? BAR_TAGGED : BAR_UNTAGGED, own_tag,
		    policer_share(user->peer_rate));
		return false;
	}
	if (policer_admits(&stack->policer, path_address_digest(key, digest), user->address_rate,
			   now_ms))
		return true;
	bar(stack, key, BAR_ADDRESS, 0, UINT64_MAX);
	return false;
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
	uint64_t digest = path_key_digest(&stack->paths, &key);
	struct path *path = path_find_by_digest(&stack->paths, &key, digest);
	const struct listener *listener =
		path ? NULL : endpoints_find_listener(stack, carrier, key.local_port);
	uint32_t tag = load_be32(packet + PACKET_TAG);

	if ((path || listener) && !is_within_rates(stack, path ? path->user : listener->user, &key,
						   digest, path ? path->tag : 0, tag)) {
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
