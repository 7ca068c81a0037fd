/* The simulated core: an MSC with its media gateway, and an SGSN that is its own GGSN. */
#pragma once

#include "sim/core/iu_server.h"
#include "sim/media/tunnel.h"
#include "sim/media/voice.h"
#include "sim/nas/sms.h"

struct core;
struct subscriber;

enum session_state {
	SESSION_OPENING,
	SESSION_IDENTIFYING,
	SESSION_AUTHENTICATING,
	SESSION_SECURING,
	SESSION_SERVING,
	SESSION_RELOCATING, /* at the target */
	SESSION_RELEASING,
};

/* One Iu connection, and its bearer. */
struct session {
	struct core *core;
	struct iu_connection *connection;
	enum cn_domain domain;
	enum session_state state;
	struct subscriber *subscriber; /* NULL once it is being released */
	struct subscriber *talker;     /* of its bearer, to the last packet */
	enum nas_type opened_by;
	uint8_t service_type; /* of a request for service */
	struct area area;
	struct timer guard;

	uint8_t rab_id;
	bool has_bearer; /* both of its ends are known */
	struct voice_port voice;
	struct tunnel tunnel;
};

enum party_state {
	PARTY_IDLE,
	PARTY_WANTED, /* called, and not yet reached */
	PARTY_OFFERED,
	PARTY_IN_CALL,
	PARTY_CLEARING,
};

struct subscriber {
	struct core *core;
	uint32_t index;
	struct subscriber_domain {
		bool is_attached;
		struct aka_vector keys;
		struct session *serving, *target;
	} domains[DOMAIN_COUNT];
	uint64_t sequence_number;

	struct area area;
	struct timer paging;
	bool expects_transaction; /* it was granted service, and has yet to use it */

	enum party_state party;
	bool is_caller;
	uint8_t call_transaction;
	struct subscriber *other_party; /* itself, in a call to the echo */

	enum {
		MAIL_NONE,
		MAIL_WAITING,
		MAIL_SENT
	} mail_state;
	struct sms mail;

	enum {
		CONTEXT_NONE,
		CONTEXT_ACTIVATING,
		CONTEXT_ACTIVE
	} context;
	uint8_t context_transaction, nsapi, llc_sapi;
};

struct core {
	struct sim *sim;
	struct iu_server iu;
	struct subscriber *subscribers;
	struct tunnel_site tunnels;
	uint64_t relocations;	       /* completed, each domain's counted */
	uint64_t rab_release_requests; /* which are only counted */
};

/* core_close() is due whether it succeeds or not. */
bool core_open(struct core *core, struct sim *sim);
void core_close(struct core *core);

/* What the MSC and the SGSN each do with their sessions. */
struct core_node {
	/* The subscriber is authenticated and the connection secured. */
	void (*secured)(struct session *session);
	void (*nas)(struct session *session, struct nas_reader *message);
	void (*bearer_assigned)(struct session *session, bool succeeded);
	/* The subscriber's serving session has gone. */
	void (*lost)(struct subscriber *subscriber);
};

extern const struct core_node msc_node, sgsn_node;

/* The handlers of the sessions' bearers. */
void msc_hear(struct voice_port *port, const struct voice_frame *frame);
void sgsn_receive(struct tunnel *tunnel, struct bytes packet);
