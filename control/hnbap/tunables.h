#pragma once

#define HNBAP_TUNABLES(X)                                                                  \
	X(MAX_CELLS, "limits.cells", UNIT_CAPACITY, 39000, 1, 1000000, "Registered cells") \
	X(MAX_UES, "limits.ues", UNIT_CAPACITY, 262142, 1, 4000000, "UE contexts")
