#include <getopt.h>
#include <stdlib.h>

#include "host/daemon/daemon.h"
#include "host/sctp/worker_process.h"
#include "host/store/database.h"
#include "host/version.h"

#define EXIT_USAGE 2

static const char help[] =
	"Usage: hnbgw [-c FILE] [--check]\n"
	"The Home NodeB Gateway. Runs in the foreground, logs to the standard error, and stops\n"
	"on SIGTERM or SIGINT.\n"
	"\n"
	"  -c, --config FILE       the configuration, in YAML (default: " DEFAULT_CONFIG ")\n"
	"      --check             check the configuration and exit\n"
	"      --check-store FILE  check a provisioning database, such as a backup, and exit\n"
	"      --list-keys         print every key of the configuration and exit\n"
	"  -h, --help              print this help and exit\n"
	"      --version           print the version and exit\n";

static const struct option options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "check", no_argument, NULL, 'C' },
	{ "check-store", required_argument, NULL, 'S' },
	{ "list-keys", no_argument, NULL, 'K' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ NULL, 0, NULL, 0 },
};

static void warn(void *context, const char *line)
{
	logger_write(context, LEVEL_WARNING, TOPIC_MAIN, "%s", line);
}

static int report_failure(const struct error *error)
{
	fprintf(stderr, "hnbgw: %s\n", error->text);
	return EXIT_FAILURE;
}

static int report_valid(const char *path)
{
	printf("%s: valid\n", path);
	return EXIT_SUCCESS;
}

static int check_store(const char *path)
{
	struct error error;

	return database_check(path, &error) ? report_valid(path) : report_failure(&error);
}

static int run(const char *path, bool only_check)
{
	static struct config config;
	struct logger early = { .level = LEVEL_WARNING };
	struct error error;

	if (!config_load(&config, path, warn, &early, &error))
		return report_failure(&error);
	if (only_check)
		return report_valid(path);
	return daemon_run(&config, path, &error) ? EXIT_SUCCESS : report_failure(&error);
}

int main(int argc, char **argv)
{
	const char *path = DEFAULT_CONFIG;
	bool only_check = false;
	int option;

	worker_process_take_over(argc, argv);
	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1) {
		switch (option) {
		case 'c':
			path = optarg;
			break;
		case 'C':
			only_check = true;
			break;
		case 'S':
			return check_store(optarg);
		case 'K':
			config_print_keys(stdout);
			return EXIT_SUCCESS;
		case 'h':
			fputs(help, stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts("hnbgw " HNBGW_VERSION);
			return EXIT_SUCCESS;
		default:
			fputs("Try 'hnbgw --help'.\n", stderr);
			return EXIT_USAGE;
		}
	}
	if (optind == argc)
		return run(path, only_check);
	fprintf(stderr, "hnbgw: unexpected argument '%s': give the configuration with -c FILE\n",
		argv[optind]);
	return EXIT_USAGE;
}
