/* What needs an operator's attention now. An alarm lasts as long as its condition. */
#pragma once

#include <jansson.h>

#include "host/daemon/daemon.h"

/* An array of objects, each with a severity, an alarm's name and a text. */
json_t *alarms_json(struct daemon *daemon);
