/* What becomes of a packet. The names of the drop reasons are shown to users. */
#pragma once

#define DROP_REASONS(X)                                                          \
	X(UNKNOWN_LEG, "unknown_leg")		/* no such port or TEID */       \
	X(WRONG_SENDER, "wrong_sender")		/* not an owner of the leg */    \
	X(MALFORMED_RTP, "malformed_rtp")	/* or RTCP */                    \
	X(MALFORMED_GTPU, "malformed_gtpu")	/* header or extension chain */  \
	X(MALFORMED_MUX, "malformed_mux")	/* ends the datagram */          \
	X(MUX_NOT_ALLOWED, "mux_not_allowed")	/* see LEG_ACCEPT_MUX */         \
	X(UNMAPPED_RFCI, "unmapped_rfci")	/* see LEG_RFCI_DROP */          \
	X(UNSUPPORTED_GTPU, "unsupported_gtpu") /* of no use to a relay */       \
	X(NO_DESTINATION, "no_destination")	/* held, and none came */        \
	X(EVENT_RING_FULL, "event_ring_full")	/* a frame for control */        \
	X(RECEIVE_FAILED, "receive_failed")	/* dropped by a shared socket */ \
	X(SEND_FAILED, "send_failed")		/* no route, or no buffer */

enum verdict {
#define X(name, text) DROP_##name,
	DROP_REASONS(X)
#undef X
	DROP_REASON_COUNT,
	VERDICT_FORWARD = DROP_REASON_COUNT,
	VERDICT_SLOW_PATH,
};
