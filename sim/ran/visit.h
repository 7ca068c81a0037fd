/* A cell's work for one handset: its registration, its Iu connections and its bearers. */
#pragma once

#include "sim/ran/ran.h"

/* NULL if the cell has no such context. */
struct visit *visit_find(struct cell *cell, uint32_t context_id);
void visit_register(struct visit *visit);
/* Takes on a context id, from a registration or a handover. */
void visit_adopt(struct visit *visit, uint32_t context_id, enum visit_state state);
/* Forgets everything, and tells nobody. */
void visit_clear(struct visit *visit);

/* Opens the connection if need be. */
void visit_send_nas(struct visit *visit, enum cn_domain domain, struct bytes nas);
void visit_send_ranap(struct visit *visit, const struct message *ranap);
/* The handset has nothing more to do: if the core doesn't release it soon, the cell will ask. */
void visit_expect_release(struct visit *visit, enum cn_domain domain);

/* Opens the cell's end of a bearer towards the given one. */
bool visit_open_bearer(struct visit *visit, enum cn_domain domain, const struct rab_end *rab);
struct rab_end visit_own_end(const struct visit *visit, enum cn_domain domain);
struct rab_end visit_far_end(const struct visit *visit, enum cn_domain domain);

void visit_take_hnbap(struct cell *cell, const struct message *message);
/* The RANAP message is zeroed if the RUA message holds none. */
void visit_take_rua(struct cell *cell, const struct message *rua, const struct message *ranap);
