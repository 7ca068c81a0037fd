#pragma once

#define SS7_COUNTERS(X)
