#include "host/sctp/callouts.h"

#include <dlfcn.h>
#include <pthread.h>
#include <usrsctp.h>

#include "control/base/list.h"

#define SLOT_MS 16
#define SLOTS 4096 /* one lap is longer than the usual heartbeat interval */
#define PROBE_MS 12345

/* The library reads these flags itself, and leaves the other members to these functions. */
enum callout_flag {
	CALLOUT_ACTIVE = 2,
	CALLOUT_PENDING = 4,
};

typedef void callout_handler(void *argument);

struct callout {
	struct list_node in_slot;
	uint32_t due_ms;
	void *argument;
	callout_handler *handler;
	int flags;
};

int sctp_os_timer_start(struct callout *callout, uint32_t delay_ms, callout_handler *handler,
			void *argument);
int sctp_os_timer_stop(struct callout *callout);
uint32_t sctp_get_tick_count(void);
uint32_t sctp_msecs_to_ticks(uint32_t milliseconds);

static struct {
	bool in_use;
	pthread_mutex_t lock; /* the library's iterator thread may stop a timer as it ends */
	uint32_t now_ms;
	struct list slots[SLOTS];
} wheel = { .lock = PTHREAD_MUTEX_INITIALIZER };

static typeof(sctp_os_timer_start) *library_start;
static typeof(sctp_os_timer_stop) *library_stop;

__attribute__((constructor)) static void find_library(void)
{
	library_start = dlsym(RTLD_NEXT, "sctp_os_timer_start");
	library_stop = dlsym(RTLD_NEXT, "sctp_os_timer_stop");
}

/* The first slot that is run at or after its time. */
static void place(struct callout *callout)
{
	list_add(&wheel.slots[(callout->due_ms + SLOT_MS - 1) / SLOT_MS % SLOTS],
		 &callout->in_slot);
}

int sctp_os_timer_start(struct callout *callout, uint32_t delay_ms, callout_handler *handler,
			void *argument)
{
	if (!wheel.in_use)
		return library_start(callout, delay_ms, handler, argument);
	pthread_mutex_lock(&wheel.lock);

	bool was_pending = callout->flags & CALLOUT_PENDING;

	if (was_pending)
		list_remove(&callout->in_slot);
	callout->due_ms = wheel.now_ms + (delay_ms ? delay_ms : 1);
	callout->argument = argument;
	callout->handler = handler;
	callout->flags = CALLOUT_ACTIVE | CALLOUT_PENDING;
	place(callout);
	pthread_mutex_unlock(&wheel.lock);
	return was_pending;
}

int sctp_os_timer_stop(struct callout *callout)
{
	if (!wheel.in_use)
		return library_stop(callout);
	pthread_mutex_lock(&wheel.lock);

	bool was_pending = callout->flags & CALLOUT_PENDING;

	if (was_pending)
		list_remove(&callout->in_slot);
	callout->flags &= ~(CALLOUT_ACTIVE | CALLOUT_PENDING);
	pthread_mutex_unlock(&wheel.lock);
	return was_pending;
}

static void run_slot(struct list *slot)
{
	struct list taken = *slot;
	struct callout *callout;

	/* A handler may start or stop any timer, so each leaves the list before it is run. */
	*slot = (struct list){ 0 };
	if (taken.first)
		taken.first->pointed_from = &taken.first;
	while ((callout = list_first(&taken, struct callout, in_slot))) {
		list_remove(&callout->in_slot);
		if ((int32_t)(callout->due_ms - wheel.now_ms) > 0) {
			place(callout);
			continue;
		}
		callout->flags &= ~CALLOUT_PENDING;
		pthread_mutex_unlock(&wheel.lock);
		callout->handler(callout->argument);
		pthread_mutex_lock(&wheel.lock);
	}
}

void callouts_advance(uint32_t elapsed_ms)
{
	usrsctp_handle_timers(elapsed_ms);
	pthread_mutex_lock(&wheel.lock);

	uint32_t slot = wheel.now_ms / SLOT_MS;
	uint64_t passed = ((uint64_t)wheel.now_ms % SLOT_MS + elapsed_ms) / SLOT_MS;

	wheel.now_ms += elapsed_ms;
	for (unsigned i = 1; i <= passed && i <= SLOTS; i++)
		run_slot(&wheel.slots[(slot + i) % SLOTS]);
	pthread_mutex_unlock(&wheel.lock);
}

static void never_runs(void *argument)
{
	(void)argument;
}

/* Has the library start and stop a timer, and looks at what it wrote. */
bool callouts_take_over(void)
{
	struct callout probe[4] = { { .flags = 0 } }; /* with room for a larger structure */

	if (wheel.in_use || !library_start || !library_stop)
		return wheel.in_use;
	library_start(probe, PROBE_MS, never_runs, &wheel);

	bool agrees = probe->due_ms == sctp_get_tick_count() + PROBE_MS &&
		      probe->argument == &wheel && probe->handler == never_runs &&
		      probe->flags == (CALLOUT_ACTIVE | CALLOUT_PENDING) &&
		      sctp_msecs_to_ticks(PROBE_MS) == PROBE_MS;

	library_stop(probe);
	wheel.in_use = agrees && probe->flags == 0;
	return wheel.in_use;
}
