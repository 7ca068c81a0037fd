/* The associations of the M3UA links: those that control has us dial, and those we listen for. */
#pragma once

#include "host/sctp/transport.h"

struct daemon;

struct link {
	association_id association; /* up, or being dialled; 0: neither */
	struct ip_address peer;
	struct association_info ends; /* while it is up */
	unsigned failures;	      /* since it was last up */
	bool dial_failed;	      /* and control has yet to be told */
};

struct links {
	struct daemon *daemon;
	struct transport_user dialled, accepted;
	struct loop_task report_failures;
	struct link items[MAX_LINKS];
};

bool links_open(struct daemon *daemon, struct error *error);
void links_dial(struct links *links, unsigned index);
/* While a trace runs. */
void links_trace_sent(struct links *links, association_id association, struct bytes message);
/* For an association that control has closed, which may be a link's. */
void links_forget(struct links *links, association_id association);
