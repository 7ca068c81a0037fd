#include "host/base/capabilities.h"

#include <dirent.h>
#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define WORDS _LINUX_CAPABILITY_U32S_3
#define THREAD_PATIENCE_S 3

struct sets {
	struct __user_cap_header_struct header;
	struct __user_cap_data_struct words[WORDS];
};

/* Capabilities belong to threads, so each is made to drop its own in a signal handler. */
static _Atomic uint64_t kept_by_all;
static atomic_bool some_failed;
static sem_t answered;

static struct sets read_sets(void)
{
	struct sets sets = { .header.version = _LINUX_CAPABILITY_VERSION_3 };

	syscall(SYS_capget, &sets.header, sets.words);
	return sets;
}

uint64_t capabilities_effective(void)
{
	struct sets sets = read_sets();

	return (uint64_t)sets.words[1].effective << 32 | sets.words[0].effective;
}

bool capabilities_use(uint64_t effective)
{
	struct sets sets = read_sets();

	for (unsigned i = 0; i < WORDS; i++)
		sets.words[i].effective = sets.words[i].permitted & effective >> 32 * i;
	return syscall(SYS_capset, &sets.header, sets.words) == 0;
}

bool capabilities_seal(void)
{
	struct sets sets = read_sets();

	/* Fails without CAP_SETPCAP, as under the systemd unit, which has no root to run as. */
	for (unsigned capability = 0; capability < 32 * WORDS; capability++)
		prctl(PR_CAPBSET_DROP, capability, 0, 0, 0);
	for (unsigned i = 0; i < WORDS; i++)
		sets.words[i].inheritable = 0; /* and with that, the ambient set */
	return syscall(SYS_capset, &sets.header, sets.words) == 0 &&
	       prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}

static void drop_in_this_thread(void)
{
	struct sets sets = read_sets();

	for (unsigned i = 0; i < WORDS; i++) {
		sets.words[i].permitted &= kept_by_all >> 32 * i;
		sets.words[i].effective = sets.words[i].permitted;
	}
	if (syscall(SYS_capset, &sets.header, sets.words) != 0)
		some_failed = true;
}

static void on_signal(int number)
{
	int saved = errno;

	(void)number;
	drop_in_this_thread();
	sem_post(&answered);
	errno = saved;
}

static void drop_in_thread(pid_t thread)
{
	struct timespec deadline = { .tv_sec = time(NULL) + THREAD_PATIENCE_S };

	if (tgkill(getpid(), thread, CAPABILITIES_SIGNAL) == 0 &&
	    sem_timedwait(&answered, &deadline) != 0)
		some_failed = true;
}

bool capabilities_keep(uint64_t kept)
{
	const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
	DIR *threads = opendir("/proc/self/task");

	kept_by_all = kept;
	sem_init(&answered, 0, 0);
	sigaction(CAPABILITIES_SIGNAL, &action, NULL);
	drop_in_this_thread();
	if (!threads)
		return false;
	for (const struct dirent *entry; (entry = readdir(threads));) {
		pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);

		if (thread && thread != gettid())
			drop_in_thread(thread);
	}
	closedir(threads);
	return !some_failed;
}
