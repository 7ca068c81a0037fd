#include <stdarg.h>
#include <stdio.h>

#include "sim/load/load.h"

void operation_start(struct load *load, struct operation *operation, timer_handler *expired)
{
	operation->started_us = sim_clock_us();
	operation->is_emergency = false;
	timer_start(&load->sim->runtime, &operation->timer, SECONDS(load->sim->options->timeout_s),
		    expired);
	load->tally.started++;
	load->tally.pending++;
}

static void end(struct load *load, struct operation *operation)
{
	load->tally.pending -= operation->started_us != 0;
	operation->started_us = 0;
	timer_stop(&operation->timer);
}

void operation_finish(struct load *load, struct operation *operation)
{
	struct tally *tally = &load->tally;
	uint32_t time_us = sim_clock_us() - operation->started_us;

	if (operation->started_us)
		tally->times_us[tally->done++] = time_us;
	if (operation->started_us && operation->is_emergency)
		tally->emergency_times_us[tally->emergencies++] = time_us;
	end(load, operation);
}

bool operation_shed(struct load *load, struct operation *operation)
{
	if (!load->sim->options->overload || !operation->started_us || operation->is_emergency)
		return false;
	load->tally.shed++;
	end(load, operation);
	return true;
}

void operation_fail(struct load *load, struct operation *operation, const char *format, ...)
{
	struct error *first = &load->tally.first_failure;
	va_list arguments;

	end(load, operation);
	if (load->tally.failed++)
		return;
	va_start(arguments, format);
	vsnprintf(first->text, sizeof(first->text), format, arguments);
	va_end(arguments);
}
