/* HNBAP types that several IEs hold. A reader is false for a kind from a later release. */
#pragma once

#include "control/hnbap/messages.h"

bool hnbap_read_address(struct per_reader *in, struct ip_address *address,
			struct reception *reception);
void hnbap_write_address(struct per_writer *out, const struct ip_address *address);

/* HNB RNL Identity (9.2.36). */
bool hnbap_read_cell_id(struct per_reader *in, struct global_cell_id *id,
			struct reception *reception);
void hnbap_write_cell_id(struct per_writer *out, struct global_cell_id id);

/* Transport Info (9.2.33). */
bool hnbap_read_transport(struct per_reader *in, struct transport *transport,
			  struct reception *reception);

void hnbap_write_prefix(struct per_writer *out, struct prefix prefix);
