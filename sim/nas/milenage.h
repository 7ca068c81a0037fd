/* The MILENAGE authentication functions (TS 35.206), as the USIM and the network use them. */
#pragma once

#include "control/base/bytes.h"

#define AKA_KEY_SIZE 16
#define AKA_RAND_SIZE 16
#define AKA_AUTN_SIZE 16
#define AKA_RES_SIZE 8

struct aka_secrets {
	uint8_t key[AKA_KEY_SIZE];
	uint8_t opc[AKA_KEY_SIZE];
};

/* TS 33.102 6.3.2 */
struct aka_vector {
	uint8_t rand[AKA_RAND_SIZE];
	uint8_t autn[AKA_AUTN_SIZE];
	uint8_t res[AKA_RES_SIZE];
	uint8_t ck[AKA_KEY_SIZE];
	uint8_t ik[AKA_KEY_SIZE];
};

/* The network's side: completes a vector whose rand is set. */
void milenage_challenge(const struct aka_secrets *secrets, uint64_t sqn, uint16_t amf,
			struct aka_vector *vector);
/*
 * The USIM's side: completes a vector whose rand and autn are set. False if the network doesn't
 * know the secrets. Any sequence number is taken, as a simulated USIM remembers none.
 */
bool milenage_respond(const struct aka_secrets *secrets, struct aka_vector *vector);
