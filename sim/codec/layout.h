/* The tables by which messages are written and read. */
#pragma once

#include "sim/codec/message.h"

#define LAYOUT_MAX_IES 10

struct field {
	uint16_t id;
	void (*write)(struct per_writer *out, const struct message *message); /* NULL: never sent */
	void (*read)(struct per_reader *in, struct message *message);	      /* NULL: of no use */
	bool (*is_present)(const struct message *message);		      /* NULL: mandatory */
	bool is_extension;
};

struct layout {
	enum message_type type;
	enum criticality criticality;
	const char *name;
	struct {
		const struct field *field;
		enum criticality criticality;
	} ies[LAYOUT_MAX_IES];
};

#define REJECT CRITICALITY_REJECT
#define IGNORE CRITICALITY_IGNORE

/* Each ends with a zeroed row. */
extern const struct layout iuh_layouts[];
extern const struct layout ranap_layouts[];

const struct cause_values *layout_radio_causes(enum message_type type);

/* Values that several protocols share. */
void layout_write_domain(struct per_writer *out, const struct message *message);
void layout_read_domain(struct per_reader *in, struct message *message);
void layout_write_payload(struct per_writer *out, const struct message *message);
void layout_read_payload(struct per_reader *in, struct message *message);
