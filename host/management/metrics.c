#include "host/management/metrics.h"

#include <microhttpd.h>
#include <stdlib.h>
#include <unistd.h>

#include "control/operations/actions.h"
#include "host/base/tcp.h"
#include "host/management/exposition.h"
#include "host/management/figures.h"

#define CONNECTIONS_MAX 64U
#define CONNECTION_TIMEOUT_S 10U

struct metrics {
	struct daemon *daemon;
	struct MHD_Daemon *http;
	struct loop_watch watch;
	struct loop_task timeout;
};

static const char *health_fault(const struct daemon *daemon)
{
	if (!count_ready_nodes(daemon))
		return "no MSC or SGSN is ready";
	return operate_is_draining(daemon->gateway) ? "draining" : NULL;
}

static unsigned print_page(FILE *out, struct daemon *daemon, const char *method, const char *path)
{
	if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
		fputs("only GET and HEAD are served\n", out);
		return MHD_HTTP_NOT_IMPLEMENTED;
	}
	if (strcmp(path, "/health") == 0) {
		const char *fault = health_fault(daemon);

		fprintf(out, "%s\n", fault ? fault : "ok");
		return fault ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
	}
	if (strcmp(path, "/metrics") != 0) {
		fputs("try /metrics or /health\n", out);
		return MHD_HTTP_NOT_FOUND;
	}
	exposition_print(out, daemon);
	return MHD_HTTP_OK;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
				  const char *path, const char *method, const char *version,
				  const char *upload, size_t *upload_size, void **request_context)
{
	struct metrics *metrics = context;
	char *body = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&body, &size);

	(void)version, (void)upload, (void)upload_size, (void)request_context;
	if (!out)
		return MHD_NO;

	unsigned status = print_page(out, metrics->daemon, method, path);
	struct MHD_Response *response =
		fclose(out) == 0
			? MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_COPY)
			: NULL;

	free(body);
	if (!response)
		return MHD_NO;
	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
				"text/plain; version=0.0.4; charset=utf-8");

	enum MHD_Result result = MHD_queue_response(connection, status, response);

	MHD_destroy_response(response);
	return result;
}

static void serve(struct loop_task *task)
{
	struct metrics *metrics = container_of(task, struct metrics, timeout);
	MHD_UNSIGNED_LONG_LONG delay_ms;

	MHD_run(metrics->http);
	if (MHD_get_timeout(metrics->http, &delay_ms) == MHD_YES)
		loop_schedule(&metrics->daemon->loop, task, delay_ms, serve);
}

static void on_ready(struct loop_watch *watch, uint32_t events)
{
	(void)events;
	serve(&container_of(watch, struct metrics, watch)->timeout);
}

struct metrics *metrics_new(struct daemon *daemon, struct error *error)
{
	int fd = tcp_listen(&daemon->config->metrics, error);

	if (fd < 0)
		return NULL;

	struct metrics *metrics = calloc(1, sizeof(*metrics));

	error_set(error, "cannot start the HTTP server");
	if (!metrics) {
		close(fd);
		return NULL;
	}
	metrics->daemon = daemon;
	metrics->http = MHD_start_daemon(MHD_USE_EPOLL, 0, NULL, NULL, on_request, metrics,
					 MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT,
					 CONNECTIONS_MAX, MHD_OPTION_CONNECTION_TIMEOUT,
					 CONNECTION_TIMEOUT_S, MHD_OPTION_END);
	if (metrics->http &&
	    loop_watch(&daemon->loop, &metrics->watch,
		       MHD_get_daemon_info(metrics->http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
		       EPOLLIN, on_ready))
		return metrics;
	if (metrics->http)
		MHD_stop_daemon(metrics->http);
	free(metrics);
	return NULL;
}

void metrics_free(struct metrics *metrics)
{
	if (!metrics)
		return;
	loop_cancel(&metrics->timeout);
	loop_unwatch(&metrics->daemon->loop, &metrics->watch);
	MHD_stop_daemon(metrics->http);
	free(metrics);
}
