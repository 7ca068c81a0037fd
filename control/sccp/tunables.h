#pragma once

#define SS7_TUNABLES(X)
