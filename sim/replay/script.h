/* The Iuh messages of a capture file, in order, each with its cell and its direction. */
#pragma once

#include "host/base/error.h"
#include "sim/codec/message.h"

#define SCRIPT_MAX_CELLS 256

struct script_line {
	uint32_t frame; /* as Wireshark numbers it */
	uint32_t cell;
	bool is_uplink;
	enum message_protocol protocol;
	struct bytes bytes;
};

struct script {
	struct script_line *lines;
	size_t count;
	uint32_t cell_count;
	/* Of cells that registered before the capture began, or in neither HNBAP nor RUA. */
	size_t left_out;
	size_t cut_frames; /* by the snapshot length, and so not read */
};

/* script_free() is due whether it succeeds or not. */
bool script_read(struct script *script, const char *path, struct error *error);
void script_free(struct script *script);
