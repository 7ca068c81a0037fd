#pragma once

#define HNBAP_COUNTERS(X)
