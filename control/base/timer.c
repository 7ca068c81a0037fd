#include "control/base/timer.h"

#include "control/base/runtime.h"

static void insert(struct timer_wheel *wheel, struct timer *timer)
{
	uint32_t slot = timer->due_tick % TIMER_WHEEL_SLOTS;

	list_add(&wheel->slots[slot], &timer->in_slot);
	wheel->occupied[slot / 64] |= 1ULL << slot % 64;
}

void timer_start(struct runtime *runtime, struct timer *timer, uint64_t delay_ms,
		 timer_handler *handler)
{
	timer_stop(timer);
	timer->due_tick = (runtime->now_ms + delay_ms) / TIMER_TICK_MS + 1;
	timer->handler = handler;
	insert(&runtime->timers, timer);
}

static uint64_t next_occupied_tick(const struct timer_wheel *wheel)
{
	for (uint64_t tick = wheel->tick + 1; tick <= wheel->tick + TIMER_WHEEL_SLOTS;) {
		uint32_t slot = tick % TIMER_WHEEL_SLOTS;
		uint64_t ahead = wheel->occupied[slot / 64] >> slot % 64;

		if (ahead)
			return tick + __builtin_ctzll(ahead);
		tick += 64 - slot % 64;
	}
	return TIMER_NEVER;
}

static void run_slot(struct runtime *runtime)
{
	struct timer_wheel *wheel = &runtime->timers;
	uint32_t slot = wheel->tick % TIMER_WHEEL_SLOTS;
	struct list taken = { 0 };
	struct timer *timer;

	/* Moving them also reverses them, so that timers due together fire in the order started. */
	list_for_each(waiting, &wheel->slots[slot], struct timer, in_slot) {
		timer_stop(waiting);
		list_add(&taken, &waiting->in_slot);
	}
	wheel->occupied[slot / 64] &= ~(1ULL << slot % 64);

	while ((timer = list_first(&taken, struct timer, in_slot))) {
		timer_stop(timer);
		if (timer->due_tick <= wheel->tick)
			timer->handler(runtime, timer);
		else
			insert(wheel, timer);
	}
}

void timers_advance(struct runtime *runtime, uint64_t now_ms)
{
	struct timer_wheel *wheel = &runtime->timers;
	uint64_t last_tick = now_ms / TIMER_TICK_MS;

	if (now_ms <= runtime->now_ms)
		return;
	while (wheel->tick < last_tick) {
		uint64_t next = next_occupied_tick(wheel);

		wheel->tick = next < last_tick ? next : last_tick;
		runtime->now_ms = wheel->tick * TIMER_TICK_MS;
		run_slot(runtime);
	}
	runtime->now_ms = now_ms;
}

uint64_t timers_next_ms(const struct runtime *runtime)
{
	uint64_t tick = next_occupied_tick(&runtime->timers);

	return tick == TIMER_NEVER ? TIMER_NEVER : tick * TIMER_TICK_MS;
}
