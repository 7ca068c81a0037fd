#include "sim/nas/milenage.h"

#include <nettle/aes.h>
#include <nettle/memxor.h>

#define BLOCK AES_BLOCK_SIZE
#define SQN_SIZE 6
#define SQN_AMF_SIZE 8
#define MAC_SIZE 8

/* The names are those of TS 35.206 4.1. */
struct kernel {
	struct aes128_ctx aes;
	const uint8_t *opc;
	uint8_t temp[BLOCK];
};

static void kernel_init(struct kernel *kernel, const struct aka_secrets *secrets,
			const uint8_t *rand)
{
	aes128_set_encrypt_key(&kernel->aes, secrets->key);
	kernel->opc = secrets->opc;
	memxor3(kernel->temp, rand, secrets->opc, BLOCK);
	aes128_encrypt(&kernel->aes, BLOCK, kernel->temp, kernel->temp);
}

/* OUT1 to OUT4. The input is IN1 for the first, TEMP for the others. */
static void output(const struct kernel *kernel, unsigned number, const uint8_t *input, uint8_t *out)
{
	static const struct {
		uint8_t rotation_octets, constant;
	} steps[] = { [1] = { 8, 0 }, [2] = { 0, 1 }, [3] = { 4, 2 }, [4] = { 8, 4 } };

	for (unsigned i = 0; i < BLOCK; i++) {
		unsigned from = (i + steps[number].rotation_octets) % BLOCK;

		out[i] = input[from] ^ kernel->opc[from];
	}
	if (number == 1)
		memxor(out, kernel->temp, BLOCK);
	out[BLOCK - 1] ^= steps[number].constant;
	aes128_encrypt(&kernel->aes, BLOCK, out, out);
	memxor(out, kernel->opc, BLOCK);
}

/* f1 */
static void derive_mac(const struct kernel *kernel, const uint8_t *sqn_amf, uint8_t *mac)
{
	uint8_t in1[BLOCK], out1[BLOCK];

	memcpy(in1, sqn_amf, SQN_AMF_SIZE);
	memcpy(in1 + SQN_AMF_SIZE, sqn_amf, SQN_AMF_SIZE);
	output(kernel, 1, in1, out1);
	memcpy(mac, out1, MAC_SIZE);
}

/* f2 to f4, and f5, with which it conceals or reveals the sequence number. */
static void derive_keys(const struct kernel *kernel, struct aka_vector *vector, uint8_t *sqn)
{
	uint8_t out2[BLOCK];

	output(kernel, 2, kernel->temp, out2);
	memxor(sqn, out2, SQN_SIZE);
	memcpy(vector->res, out2 + BLOCK - AKA_RES_SIZE, AKA_RES_SIZE);
	output(kernel, 3, kernel->temp, vector->ck);
	output(kernel, 4, kernel->temp, vector->ik);
}

void milenage_challenge(const struct aka_secrets *secrets, uint64_t sqn, uint16_t amf,
			struct aka_vector *vector)
{
	struct kernel kernel;

	kernel_init(&kernel, secrets, vector->rand);
	store_be16(vector->autn, sqn >> 32);
	store_be32(vector->autn + 2, sqn);
	store_be16(vector->autn + SQN_SIZE, amf);
	derive_mac(&kernel, vector->autn, vector->autn + SQN_AMF_SIZE);
	derive_keys(&kernel, vector, vector->autn);
}

bool milenage_respond(const struct aka_secrets *secrets, struct aka_vector *vector)
{
	uint8_t sqn_amf[SQN_AMF_SIZE], mac[MAC_SIZE];
	struct kernel kernel;

	kernel_init(&kernel, secrets, vector->rand);
	memcpy(sqn_amf, vector->autn, SQN_AMF_SIZE);
	derive_keys(&kernel, vector, sqn_amf);
	derive_mac(&kernel, sqn_amf, mac);
	return memcmp(mac, vector->autn + SQN_AMF_SIZE, MAC_SIZE) == 0;
}
