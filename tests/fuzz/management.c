/*
 * The management socket of a gateway in the small world. An input that starts with '{' is what
 * clients send, with a NUL between two. Any other is a command line.
 */
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "host/daemon/provisioner.h"
#include "host/management/session.h"
#include "host/sctp/stack.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/small_world.h"
#include "tests/fuzz/targets.h"

#define CLIENTS_MAX 4
#define TURNS_MAX 8

/* In place of the store, which keeps a record as text and must be able to read it again. */
void provisioner_submit(struct provisioner *provisioner, struct errand *errand)
{
	const struct batch *batch = &errand->job.batch;

	(void)provisioner;
	for (size_t i = 0; i < batch->count; i++) {
		const char *fields[RECORD_MAX_COLUMNS];
		struct batch again = { .kind = batch->kind };
		struct record_text text;
		struct error error;

		batch->kind->format(batch_at(batch, i), &text);
		for (unsigned column = 0; column < RECORD_MAX_COLUMNS; column++)
			fields[column] = text.fields[column];
		require(batch_add(&again, fields, &error), "a stored record can be read");
		batch_free(&again);
	}
	errand->job.succeeded = true;
	errand->finished(errand);
}

static void serve(struct daemon *daemon, struct bytes request)
{
	struct list sessions = { 0 };
	struct session *session;
	int ends[2];

	require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0 &&
			write(ends[0], request.data, request.size) >= 0,
		"the client sends");
	session_open(daemon, &sessions, ends[1]);
	list_first(&sessions, struct session, in_server)->passed_fd = open("/dev/null", O_WRONLY);
	for (unsigned turn = 0; turn < TURNS_MAX && sessions.first; turn++)
		loop_turn(&daemon->loop, 0);
	session = list_first(&sessions, struct session, in_server);
	if (session)
		session_free(session);
	close(ends[0]);
}

static struct driver *open_driver(const struct config *config)
{
	static struct ring_pair rings;
	const struct driver_config wanted = { "direct",
					      .plan = settings_leg_plan(&config->settings),
					      .rings = &rings };
	struct error error;
	struct driver *driver = driver_open(&wanted, error.text, sizeof(error.text));

	require(driver, "the driver starts");
	return driver;
}

static void serve_clients(struct bytes input)
{
	static struct config config;
	static struct sctp_transport no_transport;
	static struct driver *driver;
	static struct daemon daemon;
	struct world *world = small_world_new(&config);

	if (!driver)
		driver = open_driver(&config);
	daemon = (struct daemon){ .config = &config,
				  .logger.loop = &daemon.loop,
				  .gateway = world->gateway,
				  .driver = driver,
				  .transport = &no_transport };
	require(loop_init(&daemon.loop), "there is a loop");
	tuning_init(&daemon.tuning, &config,
		    file_of(bytes_of(small_world_file, strlen(small_world_file))));
	for (unsigned i = 0; i < CLIENTS_MAX && input.size; i++) {
		size_t size = strnlen((const char *)input.data, input.size);

		serve(&daemon, bytes_of(input.data, size));
		input = bytes_of(input.data + size, input.size - size);
		take_octet(&input);
	}
	tracing_close(&daemon);
	loop_free(&daemon.loop);
	world_free(world);
}

void fuzz_management(struct bytes input)
{
	(input.size && input.data[0] == '{' ? serve_clients : fuzz_command_line)(input);
}
