/*
 * Between the daemon and its Diameter plug-in. freeDiameter runs threads of its own, and may block,
 * so the two share nothing but a pipe each way, which carries these records.
 */
#pragma once

#include "control/s15/pcrf.h"
#include "host/base/sockets.h"

#define DIAMETER_LIBRARY "libhnbgw-diameter.so"
#define DIAMETER_SYMBOL "diameter_plugin_v2"
#define DIAMETER_NAME_SIZE 128

struct diameter_names {
	char identity[DIAMETER_NAME_SIZE], realm[DIAMETER_NAME_SIZE];
};

struct diameter_config {
	struct diameter_names own, pcrf;
	union socket_address pcrf_address, own_addresses[MAX_SIDE_ADDRESSES];
	unsigned own_address_count;
	uint32_t answer_ms, retry_ms;
	int commands, events; /* the plug-in's ends of the pipes */
};

struct diameter_command {
	void *reauthorisation; /* to answer; or NULL, for a request */
	bool session_is_known;
	struct pcrf_request request;
};

enum diameter_event_kind {
	DIAMETER_UP,
	DIAMETER_DOWN,
	DIAMETER_ANSWER,
	DIAMETER_RELEASE,	  /* one for each bearer that a Re-Auth-Request names */
	DIAMETER_REAUTHORISATION, /* follows those, and is owed a command */
	DIAMETER_WARNING,
	DIAMETER_DETAIL,
};

struct diameter_event {
	enum diameter_event_kind kind;
	enum pcrf_result result;
	policy_session_name session;
	uint32_t number, bearer;
	void *reauthorisation;
	char text[224];
};

/*
 * It starts once, and ends with the process: freeDiameter's own shutdown fails an assertion if its
 * threads take more than 20 ms to follow, as they do on a busy machine.
 */
struct diameter_plugin {
	bool (*start)(const struct diameter_config *config);
	/* Takes leave of the peer (RFC 6733 5.4), and waits up to a second for its answer. */
	void (*disconnect)(void);
};

extern const struct diameter_plugin diameter_plugin_v2;
