#pragma once

#define IU_COUNTERS(X) X(PAGINGS, "pagings", "PAGING messages from the core")
