#pragma once

/* clang-format off */
#define SABP_COUNTERS(X) \
	X(SABP_REQUESTS, "sabp_requests", "Requests from a broadcast centre") \
	X(SABP_REQUESTS_REFUSED, "sabp_requests_refused", \
	  "Of those, failed as a whole for want of room") \
	X(SABP_TO_CELLS, "sabp_to_cells", "Copies of those requests that were sent to cells") \
	X(SABP_SILENT_CELLS, "sabp_silent_cells", "Copies that a cell did not answer") \
	X(SABP_AREAS_DONE, "sabp_areas_done", "Service areas that were answered as successful") \
	X(SABP_AREAS_FAILED, "sabp_areas_failed", "Service areas in the failure list of an answer") \
	X(SABP_ANSWERS_LOST, "sabp_answers_lost", \
	  "Answers that could not be sent, as when the centre had gone") \
	X(SABP_RESTARTS, "sabp_restarts", "Service areas reported to the centre in RESTART") \
	X(SABP_FAILURES, "sabp_failures", "Service areas reported to the centre in FAILURE") \
	X(SABP_FOREIGN_AREAS, "sabp_foreign_areas", \
	  "Messages in which a cell named a service area that is not its own") \
	X(SABP_CELL_ERRORS, "sabp_cell_errors", \
	  "SABP from cells that was faulty, uncalled for, or an ERROR INDICATION") \
	X(SABP_CENTRE_ERRORS, "sabp_centre_errors", \
	  "SABP from a centre that was faulty or an ERROR INDICATION") \
	X(SABP_CONNECTIONS, "sabp_connections", "TCP connections with a broadcast centre") \
	X(SABP_CONNECTIONS_REFUSED, "sabp_connections_refused", \
	  "TCP connections from an address that is not allowed, or beyond the limit")
/* clang-format on */
