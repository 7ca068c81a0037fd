/* The management socket. */
#pragma once

#include "host/daemon/daemon.h"

/* Replaces a socket that a dead process left, and fails on one that is being served. */
struct server *server_new(struct daemon *daemon, struct error *error);
void server_free(struct server *server);
