/*
 * Moves a handset and its bearers between two simulated cells: by RNSAP over Iurh (TS 25.467
 * 5.7.2), or by RANAP (5.9a and annex A).
 */
#pragma once

#include "sim/ran/ran.h"

/* It is over when handset->handover.is_under_way is false again. */
void handover_start(struct handset *handset, struct cell *target, enum handover_route route);
/* What one that is under way waits for. */
const char *handover_awaited(const struct handover *handover);

/* At the source. */
void handover_take_command(struct visit *source, enum cn_domain domain);
void handover_source_released(struct visit *source, enum cn_domain domain);
/* At the target. */
void handover_take_request(struct cell *cell, uint32_t context_id, const struct message *request);
void handover_speech_ready(struct handset *handset);
void handover_transport_updated(struct handset *handset);
/* At either. */
void handover_take_rna(struct cell *cell, const struct message *rna);
