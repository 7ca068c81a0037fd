#pragma once

#define IU_TUNABLES(X)                                                              \
	X(MAX_CONNECTIONS, "limits.connections", UNIT_CAPACITY, 262144, 1, 4000000, \
	  "Signalling connections")                                                 \
	X(MAX_TUNNELS, "limits.tunnels", UNIT_CAPACITY, 32767, 1, 4000000,          \
	  "Packet bearers and forwarding tunnels")
