/*
 * Replaces usrsctp's SHA-1 at link time. Signing and checking the cookie with its own took two
 * thirds of the instructions of a handshake; nettle's uses the CPU's SHA instructions if it has
 * them. The library's context is private, and it makes one digest at a time, so ours is kept here.
 */
#include <nettle/sha1.h>

void sctp_sha1_init(void *context);
void sctp_sha1_update(void *context, const unsigned char *data, unsigned size);
void sctp_sha1_final(unsigned char *result, void *context);

static _Thread_local struct sha1_ctx digest;

void sctp_sha1_init(void *context)
{
	(void)context;
	sha1_init(&digest);
}

void sctp_sha1_update(void *context, const unsigned char *data, unsigned size)
{
	(void)context;
	sha1_update(&digest, size, data);
}

void sctp_sha1_final(unsigned char *result, void *context)
{
	(void)context;
	sha1_digest(&digest, SHA1_DIGEST_SIZE, result);
}
