/* What the MSC and the SGSN share: an Iu connection from its opening to its release. */
#pragma once

#include "sim/core/core.h"

extern const struct iu_user session_user;

struct session *session_new(struct core *core, enum cn_domain domain);
/* Forgets it at once. */
void session_free(struct session *session);
/* It serves its subscriber no more, and is freed once the gateway has answered. */
void session_release(struct session *session, enum ranap_cause cause);
/* For a step that must follow soon, on pain of release. */
void session_guard(struct session *session, enum session_state state);

void session_send(struct session *session, const struct message *ranap);
void session_send_nas(struct session *session, const struct nas_writer *nas);

/* Opens the core's end, and says where that is. */
struct rab_end session_open_bearer(struct session *session, uint8_t rab_id);
void session_assign_bearer(struct session *session, uint8_t rab_id);
/* Takes the far end from an answer. False if that has none. */
bool session_connect_bearer(struct session *session, const struct message *answer);

/* From the first NAS message until the connection is secured (admission.c). */
void admission_begin(struct session *session, struct nas_reader *message);
void admission_take_nas(struct session *session, struct nas_reader *message);
uint32_t admission_tmsi(const struct subscriber *subscriber, enum cn_domain domain);

/* Relocation with the core involved, TS 25.413 8.6 to 8.10 (relocation.c). */
void relocation_take(struct session *session, const struct message *ranap);
