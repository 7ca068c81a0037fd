/* The gateway's state as JSON, for the `show` commands. */
#pragma once

#include "host/management/session.h"

void view_show(struct session *session);
