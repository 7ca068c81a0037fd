/* The IEs that generated code reads. Each behaves as an ie_reader does. */
#pragma once

#include "control/codec/envelope.h"
#include "control/hnbap/messages.h"

bool nested_read_location(struct per_reader *in, struct cell_location *location,
			  struct reception *reception);
bool nested_read_ue_identity(struct per_reader *in, struct ue_identity *identity);
bool nested_read_ue_capabilities(struct per_reader *in, bool *csg_capable,
				 struct reception *reception);
