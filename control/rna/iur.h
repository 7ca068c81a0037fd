/* The macro network: RNA on Iurh, relayed to an RNC on Iur (TS 25.467 7.3.3). */
#pragma once

#include "control/relay/adjunct.h"
#include "control/rna/rna.h"

bool iur_init(struct gateway *gateway);
/* NULL if it is no RNC that is configured. */
struct adjunct *iur_rnc_named(struct gateway *gateway, const struct rnl_identity *identity);
/* False if it was not sent. */
bool iur_send_connectionless(struct adjunct *rnc, struct bytes rnsap);
