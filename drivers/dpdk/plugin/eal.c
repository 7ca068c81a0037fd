/* DPDK's environment: its arguments, its memory and its log. */
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_log.h>
#include <sched.h>
#include <stdarg.h>

#include "drivers/dpdk/plugin/state.h"

#define ARGUMENTS_MAX (32 + DPDK_TEXT_SIZE / 2)
#define COMPLAINTS_SIZE 320

struct arguments {
	int count;
	char *words[ARGUMENTS_MAX];
	size_t used;
	char text[8 * DPDK_TEXT_SIZE];
};

/* Any of DPDK's threads may write them. */
static pthread_mutex_t complaints_lock = PTHREAD_MUTEX_INITIALIZER;
static char complaints[COMPLAINTS_SIZE];

/* The first are kept, since they name the cause. */
static ssize_t keep_complaint(void *cookie, const char *text, size_t size)
{
	(void)cookie;
	pthread_mutex_lock(&complaints_lock);

	size_t used = strlen(complaints);

	for (size_t i = 0; i < size && used + 1 < sizeof(complaints); i++)
		complaints[used++] = text[i] == '\n' ? ' ' : text[i];
	complaints[used] = '\0';
	pthread_mutex_unlock(&complaints_lock);
	return size;
}

const char *eal_take_complaints(void)
{
	static char taken[COMPLAINTS_SIZE];

	pthread_mutex_lock(&complaints_lock);
	memcpy(taken, complaints, sizeof(taken));
	complaints[0] = '\0';
	pthread_mutex_unlock(&complaints_lock);
	for (size_t size = strlen(taken); size > 0 && taken[size - 1] == ' '; size--)
		taken[size - 1] = '\0';
	return taken;
}

__attribute__((format(printf, 2, 3))) static void add(struct arguments *arguments,
						      const char *format, ...)
{
	char *word = arguments->text + arguments->used;
	va_list values;

	va_start(values, format);
	arguments->used +=
		vsnprintf(word, sizeof(arguments->text) - arguments->used, format, values) + 1;
	va_end(values);
	arguments->words[arguments->count++] = word;
}

/* Without either argument DPDK would take every device that it finds. */
static void add_devices(struct arguments *arguments, const struct dpdk *dpdk)
{
	int before = arguments->count;

	for (unsigned port = 0; port < dpdk->names.count; port++) {
		if (dpdk_device_is_pci(dpdk->config.dpdk.sides[port].device))
			add(arguments, "--allow=%s", dpdk->config.dpdk.sides[port].device);
	}
	if (arguments->count == before)
		add(arguments, "--no-pci");
}

static void list_arguments(struct arguments *arguments, const struct dpdk *dpdk, int cpu,
			   size_t memory_size)
{
	const char *more = dpdk->config.dpdk.eal_arguments;

	add(arguments, "hnbgw");
	add(arguments, "--lcores=0@%d", cpu);
	add(arguments, "--no-telemetry");
	add(arguments, "--log-level=error");
	if (dpdk->config.dpdk.huge_pages) {
		add(arguments, "--in-memory");
	} else {
		add(arguments, "--no-shconf");
		add(arguments, "--no-huge");
		add(arguments, "--iova-mode=va");
		add(arguments, "-m%zu", memory_size >> 20);
	}
	add_devices(arguments, dpdk);
	for (more += strspn(more, " "); *more; more += strspn(more, " ")) {
		int size = strcspn(more, " ");

		add(arguments, "%.*s", size, more);
		more += size;
	}
}

bool eal_start(struct dpdk *dpdk, size_t memory_size, char *error, size_t error_size)
{
	static FILE *log;
	static struct arguments arguments;
	cpu_set_t cpus;

	if (log)
		return FAIL("DPDK starts only once in a process");
	log = fopencookie(NULL, "w", (cookie_io_functions_t){ .write = keep_complaint });
	rte_openlog_stream(log);
	rte_log_set_global_level(RTE_LOG_ERR);
	list_arguments(&arguments, dpdk, sched_getcpu(), memory_size);

	/* DPDK pins the thread that starts it, which here is no worker. */
	pthread_getaffinity_np(pthread_self(), sizeof(cpus), &cpus);
	dpdk->eal_started = rte_eal_init(arguments.count, arguments.words) >= 0;
	pthread_setaffinity_np(pthread_self(), sizeof(cpus), &cpus);
	return dpdk->eal_started ||
	       FAIL("DPDK does not start (%s)%s", eal_take_complaints(),
		    dpdk->config.dpdk.huge_pages ? "; if it lacks huge pages, reserve some or set "
						   "dpdk.huge_pages to false"
						 : "");
}

void eal_stop(struct dpdk *dpdk)
{
	if (dpdk->eal_started)
		rte_eal_cleanup();
}
