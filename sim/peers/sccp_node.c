#include "sim/peers/sccp_node.h"

#include "control/sccp/address.h"

void sccp_node_send(struct sccp_node *node, struct sccp_message message, const char *name)
{
	message.protocol_class = message.type == SCCP_UDT ? 0 : 2;
	if (name)
		ladder_note(node->stp->sim, LANE_PEER, TO_GATEWAY, node->protocol, name);
	stp_send(node->stp, node->guest.point_code, node->ssn, message);
}

void sccp_node_answer(struct sccp_node *node, const struct sccp_message *heard, struct bytes data,
		      const char *name)
{
	sccp_node_send(node,
		       (struct sccp_message){ .type = heard->type == SCCP_CR ? SCCP_DT1 : SCCP_UDT,
					      .destination = heard->source,
					      .data = data },
		       name);
}

static void deliver(struct stp_guest *guest, struct bytes sccp)
{
	struct sccp_node *node = container_of(guest, struct sccp_node, guest);
	struct sccp_address called;
	struct sccp_message in;

	if (!sccp_read(sccp, &in) ||
	    (in.type == SCCP_UDT && sccp_address_read(in.called, &called) &&
	     called.ssn != node->ssn))
		return;
	if (in.type == SCCP_CR || in.type == SCCP_RLSD)
		sccp_node_send(node,
			       (struct sccp_message){
				       .type = in.type == SCCP_CR ? SCCP_CC : SCCP_RLC,
				       .source = in.type == SCCP_CR ? in.source : in.destination,
				       .destination = in.source },
			       NULL);
	node->ended += in.type == SCCP_RLSD || in.type == SCCP_RLC || in.type == SCCP_CREF;
	if (in.data.size)
		node->hear(node, &in);
}

void sccp_node_join(struct sccp_node *node, struct stp *stp)
{
	node->stp = stp;
	node->guest.deliver = deliver;
	stp->guest = &node->guest;
}

void sccp_node_leave(struct sccp_node *node)
{
	node->stp->guest = NULL;
}
