/* As much of Diameter's format (RFC 6733 3 and 4) as the simulated PCRF needs. */
#pragma once

#include "control/codec/per_writer.h"

#define DIAMETER_HEADER_SIZE 20
#define DIAMETER_IS_REQUEST 0x80
#define DIAMETER_IS_PROXIABLE 0x40
#define VENDOR_3GPP 10415

/* 0 until the first message of the stream is whole. */
size_t diameter_size(struct bytes stream);
/* The value of the first AVP with that code at the top level, or NO_BYTES. */
struct bytes diameter_find(struct bytes message, uint32_t code);
uint32_t diameter_number(struct bytes message, uint32_t code, uint32_t if_absent);

/* AVPs with codes from 1000 on are written as 3GPP's. */
void diameter_add(struct per_writer *out, uint32_t code, struct bytes value);
void diameter_add_number(struct per_writer *out, uint32_t code, uint32_t number);
void diameter_add_text(struct per_writer *out, uint32_t code, const char *text);
/* Sets the length in the header that the writer began with. */
struct bytes diameter_finish(struct per_writer *out);
