/* The RANAP messages that the gateway itself says on a connection. */
#pragma once

#include "control/ranap/values.h"

#define RANAP_SHORT_MAX 32

/* A message whose only IE is its cause, or that has none if the cause is RANAP_CAUSE_NONE. */
struct bytes ranap_build_short(uint8_t buffer[RANAP_SHORT_MAX], enum pdu_kind kind,
			       enum ranap_procedure procedure, unsigned cause);

struct bytes ranap_build_rab_release_request(uint8_t buffer[RANAP_SHORT_MAX], uint8_t rab_id,
					     enum ranap_cause cause);

/* Fails all that a RAB ASSIGNMENT REQUEST asks for. The buffer is of MESSAGE_MAX. */
struct bytes ranap_build_assignment_failure(uint8_t *buffer, const struct pdu *request,
					    enum ranap_cause cause);

/* The message with every IE of that id given another value. The buffer is of MESSAGE_MAX. */
struct bytes ranap_replace_ie(uint8_t *buffer, const struct pdu *pdu, uint16_t id,
			      struct bytes value);
struct bytes ranap_replace_signalling_id(uint8_t *buffer, const struct pdu *pdu, uint16_t id,
					 uint32_t signalling_id);

/* Starts a message with the criticality that its procedure has. */
void ranap_begin(struct pdu_writer *pdu, uint8_t *buffer, size_t size, enum pdu_kind kind,
		 enum ranap_procedure procedure);
