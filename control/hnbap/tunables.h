#pragma once

#define HNBAP_TUNABLES(X)                                                                          \
	X(MAX_CELLS, "limits.cells", UNIT_CAPACITY, 39000, 1, 1000000, "Registered cells")         \
	X(SPARE_ASSOCIATIONS, "limits.spare_associations", UNIT_CAPACITY, 900, 1, 100000,          \
	  "Iuh associations beyond limits.cells")                                                  \
	X(MAX_UES, "limits.ues", UNIT_CAPACITY, 262142, 1, 4000000, "UE contexts")                 \
	X(MAX_UES_PER_CELL, "limits.ues_per_cell", UNIT_NUMBER, 4096, 1, 4000000,                  \
	  "UE contexts of one cell")                                                               \
	X(CELL_MESSAGE_RATE, "limits.cell_messages_per_second", UNIT_NUMBER, 2000, 0, 1000000,     \
	  "Messages on one Iuh or Iurh association, over 4 s; 0 for any number")                   \
	X(ASSOCIATIONS_PER_ADDRESS, "limits.associations_per_address", UNIT_CAPACITY, 0, 0, 65535, \
	  "Iuh associations from one address; 0 for any number")                                   \
	X(PACKETS_PER_ADDRESS, "limits.address_packets_per_second", UNIT_NUMBER, 0, 0, 10000000,   \
	  "SCTP packets from all cells at one address; 0 for any number")                          \
	X(ASSUMED_CAPACITY, "limits.assumed_cell_capacity", UNIT_NUMBER, 32, 1, 1000,              \
	  "RRC connections that an S-RNTI prefix allows for, if the cell doesn't say")             \
	X(REGISTRATION_WAIT, "timers.registration", UNIT_MS, MINUTES(2), 100, HOURS(24),           \
	  "How long an association may stay without a registration")                               \
	X(OVERLOAD_BACKOFF, "timers.overload_backoff", UNIT_MS, SECONDS(30), SECONDS(1),           \
	  MINUTES(30), "The least back-off of a cell rejected for overload; the most is double")   \
	X(UE_IDLE, "timers.ue_idle", UNIT_MS, HOURS(4), 100, HOURS(720),                           \
	  "How long a UE context may stay without a connection")                                   \
	X(CSG_GRACE, "timers.csg_grace", UNIT_MS, SECONDS(10), 0, HOURS(24),                       \
	  "How long a UE may stay at a closed cell that it is no longer a member of")
