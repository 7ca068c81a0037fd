/* The whole of the control plane's state. For control/ alone: the host uses gateway.h. */
#pragma once

#include "control/bearer/user_plane.h"
#include "control/gateway.h"
#include "control/hnbap/registry.h"
#include "control/iu/information.h"
#include "control/iu/node.h"
#include "control/iu/paging.h"
#include "control/mobility/relocation.h"
#include "control/operations/state.h"
#include "control/pua/transactions.h"
#include "control/rna/iurh.h"
#include "control/s15/policy.h"
#include "control/sabp/broadcast.h"
#include "control/shedding.h"

struct gateway {
	struct runtime runtime;
	struct registry registry;
	struct sccp *sccp;
	struct pool queue_blocks;

	struct node_pool node_pools[DOMAIN_COUNT];
	struct pool connections;
	struct hash connections_by_core_id; /* those whose id the core chose */
	struct pool reroutes;
	struct paging paging;
	struct rnc_information information;

	struct user_plane user_plane;
	struct mobility mobility;
	struct iurh iurh;
	struct adjuncts adjuncts;
	struct transactions transactions;
	struct broadcast broadcast;
	struct policy policy;

	struct shedding shedding;
	struct operations operations;
};

static inline struct gateway *gateway_of(struct runtime *runtime)
{
	return container_of(runtime, struct gateway, runtime);
}
