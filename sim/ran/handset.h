/* A handset: what its user can ask of it, and what its cell tells it. */
#pragma once

#include "control/base/text.h"
#include "sim/ran/ran.h"

#define HANDSET_FAIL(handset, format, ...)                                                    \
	sim_fail((handset)->ran->sim, "handset %s: " format, imsi_text((handset)->imsi).text, \
		 __VA_ARGS__)

void handset_init(struct handset *handset, struct cell *cell, uint32_t index);
void handset_switch_off(struct handset *handset);

/* Each begins a procedure. A refusal fails the simulation. */
void handset_camp(struct handset *handset);
void handset_update_location(struct handset *handset);
void handset_dial(struct handset *handset, const char *number);
void handset_hang_up(struct handset *handset);
void handset_send_sms(struct handset *handset, const char *number, const char *text);
void handset_attach(struct handset *handset);
void handset_activate_pdp(struct handset *handset);
void handset_deactivate_pdp(struct handset *handset);

/* It has no procedure under way in that domain, and no connection. */
bool handset_is_idle(const struct handset *handset, enum cn_domain domain);
/* What it waits for, in words. */
const char *handset_awaited(const struct handset *handset);

void handset_paged(struct handset *handset, enum cn_domain domain);
void handset_take_nas(struct handset *handset, enum cn_domain domain, struct bytes nas);
/* The core has accepted a request for service, which securing the connection implies. */
void handset_served(struct handset *handset, enum cn_domain domain);
void handset_bearer_ready(struct handset *handset, enum cn_domain domain);
void handset_released(struct handset *handset, enum cn_domain domain, const char *how);

/* For the parts of the handset. */
struct nas_handler {
	enum nas_type type;
	void (*handle)(struct handset *handset, struct nas_reader *message);
};

/* Each ends with a zeroed row. */
extern const struct nas_handler handset_mm_handlers[], handset_cc_handlers[],
	handset_gmm_handlers[];

/* Sends a message and notes what must follow; NULL if the handset is done. */
void handset_send(struct handset *handset, struct nas_writer *message, const char *awaited);
void handset_expect(struct handset *handset, enum cn_domain domain, const char *awaited);
/* Its TMSI if it has one, unless another type is asked for. */
struct nas_identity handset_identity(const struct handset *handset, enum cn_domain domain,
				     enum nas_identity_type type);
/* Runs the USIM. False, and a failure, if the core doesn't know the handset's secrets. */
bool handset_authenticate(struct handset *handset, enum cn_domain domain, uint8_t key_sequence,
			  struct bytes rand, struct bytes autn);
/* Handlers that both domains have. */
void handset_on_identity_request(struct handset *handset, struct nas_reader *request);
void handset_on_refusal(struct handset *handset, struct nas_reader *refusal);

void handset_request_service(struct handset *handset, enum nas_service service);
void handset_cs_served(struct handset *handset);
void handset_ps_served(struct handset *handset);
void handset_ring(struct handset *handset);
