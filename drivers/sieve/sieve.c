#include "drivers/sieve/sieve.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "drivers/core/embedded_bpf.h"

EMBED_BPF_OBJECT(sieve_object, SIEVE_OBJECT)

struct sieve {
	struct bpf_object *object;
	struct sieve_tables *tables;
	struct {
		uint64_t tolerated, drops_seen;
	} terms[SIEVE_BARS];
};

static bool load(struct sieve *sieve)
{
	sieve->object = open_sieve_object();
	if (!sieve->object || bpf_object__load(sieve->object))
		return false;

	void *tables = mmap(NULL, sizeof(*sieve->tables), PROT_READ | PROT_WRITE, MAP_SHARED,
			    bpf_object__find_map_fd_by_name(sieve->object, "sieve_tables"), 0);

	sieve->tables = tables == MAP_FAILED ? NULL : tables;
	return sieve->tables != NULL;
}

struct sieve *sieve_open(bool is_udp)
{
	struct sieve *sieve = calloc(1, sizeof(*sieve));

	if (sieve && load(sieve)) {
		sieve->tables->is_udp = is_udp;
		return sieve;
	}

	int reason = errno;

	sieve_close(sieve);
	errno = reason;
	return NULL;
}

void sieve_close(struct sieve *sieve)
{
	if (!sieve)
		return;
	if (sieve->tables)
		munmap(sieve->tables, sizeof(*sieve->tables));
	bpf_object__close(sieve->object);
	free(sieve);
}

bool sieve_attach(const struct sieve *sieve, int fd, bool is_for_inits)
{
	int program = bpf_program__fd(bpf_object__find_program_by_name(
		sieve->object, is_for_inits ? "sieve_inits" : "sieve_others"));

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_BPF, &program, sizeof(program)) == 0;
}

void sieve_open_port(struct sieve *sieve, uint16_t port)
{
	sieve->tables->port_users[port]++;
}

void sieve_close_port(struct sieve *sieve, uint16_t port)
{
	sieve->tables->port_users[port]--;
}

bool sieve_bar(struct sieve *sieve, enum bar_scope scope, const struct sieve_sender *sender,
	       uint64_t tolerated)
{
	struct sieve_tables *tables = sieve->tables;
	uint32_t vacant = tables->bars_in_use;

	for (uint32_t i = tables->bars_in_use; i-- > 0;) {
		if (tables->bars[i].scope == BAR_LIFTED)
			vacant = i;
		else if (tables->bars[i].scope == scope && bar_covers(&tables->bars[i], sender))
			return false;
	}
	if (vacant == SIEVE_BARS)
		return false;
	sieve->terms[vacant].tolerated = tolerated;
	tables->bars[vacant].sender = *sender;
	__atomic_store_n(&tables->bars[vacant].scope, scope, __ATOMIC_RELEASE);
	tables->bars_in_use += vacant == tables->bars_in_use;
	return true;
}

bool sieve_review(struct sieve *sieve, uint64_t *drops)
{
	struct sieve_tables *tables = sieve->tables;
	uint32_t in_use = 0;

	for (uint32_t i = 0; i < tables->bars_in_use; i++) {
		struct bar *bar = &tables->bars[i];
		uint64_t fresh =
			__atomic_load_n(&bar->drops, __ATOMIC_RELAXED) - sieve->terms[i].drops_seen;

		sieve->terms[i].drops_seen += fresh;
		*drops += fresh;
		if (fresh <= sieve->terms[i].tolerated)
			bar->scope = BAR_LIFTED;
		if (bar->scope != BAR_LIFTED)
			in_use = i + 1;
	}
	tables->bars_in_use = in_use;
	return in_use > 0;
}
