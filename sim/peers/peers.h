/*
 * The peers on the gateway's optional interfaces. Each exists only while its flow runs, and that
 * flow also plays the cells' part in its protocol.
 */
#pragma once

#include "sim/flows/steps.h"

bool flow_positioning(struct stage *stage);
bool flow_iur(struct stage *stage);
bool flow_broadcast(struct stage *stage);
bool flow_policy(struct stage *stage);
