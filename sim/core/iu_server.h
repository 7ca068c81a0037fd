/* The core's end of Iu: SCCP (ITU-T Q.714) for an MSC and an SGSN, and RANAP's RESET. */
#pragma once

#include "control/base/queue.h"
#include "sim/core/stp.h"

struct iu_server;

struct iu_connection {
	struct iu_server *server;
	enum cn_domain domain;
	uint32_t local, remote; /* references */
	bool is_confirmed;
	struct queue waiting;  /* for the confirmation */
	struct queue segments; /* of a message that is not yet whole */
	void *user;
};

struct iu_user {
	/* A connection that the gateway opened has no user until this gives it one. */
	void (*message)(struct iu_connection *connection, struct bytes ranap);
	/* Not called after iu_release(). The connection is freed on return. */
	void (*ended)(struct iu_connection *connection);
	/* Optional. Any connectionless message, a RESET after it was acknowledged. */
	void (*connectionless)(struct iu_server *server, enum cn_domain domain, struct bytes ranap);
};

struct iu_server {
	struct stp stp;
	const struct iu_user *user;
	struct pool connections;
	struct pool blocks;
	uint8_t reset_domains; /* a bit for each that has had the gateway's RESET */
};

/* iu_server_close() is due whether it succeeds or not. It ends all SCTP, so it comes last. */
bool iu_server_open(struct iu_server *server, struct sim *sim, const struct iu_user *user);
void iu_server_close(struct iu_server *server);
/* Until the gateway has reset both domains. Fails the simulation if it doesn't. */
bool iu_server_await_gateway(struct iu_server *server);

void iu_send_connectionless(struct iu_server *server, enum cn_domain domain, struct bytes ranap);
/* NULL if there are too many. */
struct iu_connection *iu_connect(struct iu_server *server, enum cn_domain domain,
				 struct bytes ranap);
void iu_send(struct iu_connection *connection, struct bytes ranap);
void iu_release(struct iu_connection *connection);

static inline enum lane iu_lane(enum cn_domain domain)
{
	return domain == DOMAIN_CS ? LANE_MSC : LANE_SGSN;
}
