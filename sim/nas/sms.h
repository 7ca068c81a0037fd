/* The relay and transfer layers of the short message service (TS 24.011 7.3, TS 23.040 9.2). */
#pragma once

#include "sim/nas/nas.h"

#define SMS_DATA_MAX 140

enum sms_kind {
	SMS_SUBMIT, /* RP-DATA from the handset */
	SMS_DELIVER,
	SMS_ACK_FROM_HANDSET,
	SMS_ACK_FROM_NETWORK,
	SMS_ERROR_FROM_HANDSET,
	SMS_ERROR_FROM_NETWORK,
};

/* The text as it is sent, which is all that a service centre needs to know. */
struct sms_content {
	uint8_t coding;
	bool has_header;
	uint8_t length; /* in characters or in octets, as the coding says */
	uint8_t size;
	uint8_t data[SMS_DATA_MAX];
};

struct sms {
	enum sms_kind kind;
	uint8_t reference;
	uint8_t cause;		      /* of an error */
	char number[NAS_DIGITS_SIZE]; /* the receiver's in a submission, else the sender's */
	struct sms_content content;
};

/* Of up to 160 letters, digits and spaces, which the GSM alphabet codes as ASCII does. */
struct sms_content sms_content_of(const char *text);
bool sms_content_equal(const struct sms_content *a, const struct sms_content *b);

/* Both work on a whole CP-DATA message. */
struct nas_writer sms_write(const struct sms *sms, uint8_t transaction);
bool sms_read(struct nas_reader *message, struct sms *sms);
