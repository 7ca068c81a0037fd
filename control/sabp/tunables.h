#pragma once

/* clang-format off */
#define SABP_TUNABLES(X) \
	X(MAX_BROADCAST_REQUESTS, "limits.broadcast_requests", UNIT_CAPACITY, 256, 1, 4096, \
	  "Requests of the broadcast centre under way at once") \
	X(BROADCAST_ANSWER, "timers.broadcast_answer", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "For the cells to answer the broadcast centre, from when the last was asked") \
	X(BROADCAST_REDIAL, "timers.broadcast_redial", UNIT_MS, SECONDS(5), 100, MINUTES(10), \
	  "Between attempts to connect to the broadcast centre")
/* clang-format on */
