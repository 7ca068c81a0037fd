#include "host/sctp/crc32c.h"

#define REFLECTED_POLYNOMIAL 0x82f63b78U

uint32_t crc32c_portable(struct bytes data)
{
	static uint32_t table[256];
	uint32_t crc = UINT32_MAX;

	for (unsigned octet = 0; !table[255]; octet++) {
		uint32_t entry = octet;

		for (unsigned bit = 0; bit < 8; bit++)
			entry = entry >> 1 ^ (entry & 1 ? REFLECTED_POLYNOMIAL : 0);
		table[octet] = entry;
	}
	for (size_t i = 0; i < data.size; i++)
		crc = crc >> 8 ^ table[(crc ^ data.data[i]) & 0xff];
	return ~crc;
}

#ifdef __x86_64__
__attribute__((target("sse4.2"))) static uint32_t crc32c_sse42(struct bytes data)
{
	uint64_t crc = UINT32_MAX;
	size_t at = 0;

	for (; at + sizeof(uint64_t) <= data.size; at += sizeof(uint64_t)) {
		uint64_t word;

		memcpy(&word, data.data + at, sizeof(word));
		crc = __builtin_ia32_crc32di(crc, word);
	}
	for (; at < data.size; at++)
		crc = __builtin_ia32_crc32qi(crc, data.data[at]);
	return ~crc;
}
#endif

uint32_t crc32c(struct bytes data)
{
#ifdef __x86_64__
	if (__builtin_cpu_supports("sse4.2"))
		return crc32c_sse42(data);
#endif
	return crc32c_portable(data);
}
