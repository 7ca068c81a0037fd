#include "host/management/server.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "host/base/files.h"
#include "host/management/session.h"

#define SESSIONS_MAX 64
#define ACCEPT_PAUSE_MS 100

struct server {
	struct daemon *daemon;
	struct loop_watch watch;
	struct loop_task resume;
	struct list sessions;
};

/* Clients that are stuck must not lock the operator out. */
static void make_room(struct server *server)
{
	struct session *idlest = NULL;
	unsigned count = 0;

	list_for_each(session, &server->sessions, struct session, in_server) {
		count++;
		if (!session->order && (!idlest || session->active_ms <= idlest->active_ms))
			idlest = session;
	}
	if (count >= SESSIONS_MAX && idlest)
		session_free(idlest);
}

static void resume(struct loop_task *task)
{
	struct server *server = container_of(task, struct server, resume);

	loop_change(&server->daemon->loop, &server->watch, EPOLLIN);
}

static void on_connection(struct loop_watch *watch, uint32_t events)
{
	struct server *server = container_of(watch, struct server, watch);
	int fd = accept4(watch->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	(void)events;
	if (fd >= 0) {
		make_room(server);
		session_open(server->daemon, &server->sessions, fd);
	} else if (errno == EMFILE || errno == ENFILE) {
		loop_change(&server->daemon->loop, watch, 0);
		loop_schedule(&server->daemon->loop, &server->resume, ACCEPT_PAUSE_MS, resume);
	}
}

static bool remove_stale(const struct sockaddr_un *address, struct error *error)
{
	struct stat status;

	if (lstat(address->sun_path, &status) != 0)
		return true;
	if (!S_ISSOCK(status.st_mode))
		return FAIL(error, "%s exists, and is not a socket", address->sun_path);

	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return FAIL(error, "%s", strerror(errno));

	int cause = connect(fd, (const struct sockaddr *)address, sizeof(*address)) ? errno : 0;

	close(fd);
	if (cause == 0 || cause == EAGAIN)
		return FAIL(error, "%s is in use: is another hnbgw running?", address->sun_path);
	return (cause == ECONNREFUSED && unlink(address->sun_path) == 0) ||
	       FAIL(error, "cannot replace %s: %s", address->sun_path,
		    strerror(cause == ECONNREFUSED ? errno : cause));
}

static int open_socket(const char path[SOCKET_PATH_SIZE], struct error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	memcpy(address.sun_path, path, SOCKET_PATH_SIZE);
	if (!make_parent_directories(path, error) || !remove_stale(&address, error))
		return -1;

	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	/* Nobody can connect before listen(), so the mode is set in time. */
	if (fd >= 0 && bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0 &&
	    chmod(path, 0660) == 0 && listen(fd, SOMAXCONN) == 0)
		return fd;
	error_set(error, "cannot listen on %s: %s", path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

struct server *server_new(struct daemon *daemon, struct error *error)
{
	int fd = open_socket(daemon->config->socket, error);

	if (fd < 0)
		return NULL;

	struct server *server = calloc(1, sizeof(*server));

	if (!server || !loop_watch(&daemon->loop, &server->watch, fd, EPOLLIN, on_connection)) {
		error_set(error, "out of memory");
		close(fd);
		free(server);
		return NULL;
	}
	server->daemon = daemon;
	return server;
}

void server_free(struct server *server)
{
	if (!server)
		return;
	list_for_each(session, &server->sessions, struct session, in_server)
		session_free(session);
	loop_cancel(&server->resume);
	loop_unwatch(&server->daemon->loop, &server->watch);
	unlink(server->daemon->config->socket);
	close(server->watch.fd);
	free(server);
}
