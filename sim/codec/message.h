/*
 * The HNBAP, RUA, RNA and RANAP messages that cells and core nodes exchange with a gateway: the
 * halves that the gateway's own codecs have no need to write or read.
 */
#pragma once

#include "control/codec/cause.h"
#include "control/codec/transport.h"
#include "control/ranap/ids.h"
#include "sim/nas/nas.h"

/* Room for any message that the simulator makes up itself. */
#define SIM_MESSAGE_MAX 1024

enum message_protocol {
	SPEAKS_HNBAP = 1,
	SPEAKS_RUA,
	SPEAKS_RNA,
	SPEAKS_RANAP,
};

#define MESSAGE_TYPE(protocol, kind, procedure) \
	(SPEAKS_##protocol << 16 | PDU_##kind << 8 | (procedure))

enum message_type {
	HNB_REGISTER_REQUEST = MESSAGE_TYPE(HNBAP, INITIATING, 1),
	HNB_REGISTER_ACCEPT = MESSAGE_TYPE(HNBAP, SUCCESSFUL, 1),
	HNB_REGISTER_REJECT = MESSAGE_TYPE(HNBAP, UNSUCCESSFUL, 1),
	HNB_DEREGISTER = MESSAGE_TYPE(HNBAP, INITIATING, 2),
	UE_REGISTER_REQUEST = MESSAGE_TYPE(HNBAP, INITIATING, 3),
	UE_REGISTER_ACCEPT = MESSAGE_TYPE(HNBAP, SUCCESSFUL, 3),
	UE_REGISTER_REJECT = MESSAGE_TYPE(HNBAP, UNSUCCESSFUL, 3),
	UE_DEREGISTER = MESSAGE_TYPE(HNBAP, INITIATING, 4),
	HNB_ERROR_INDICATION = MESSAGE_TYPE(HNBAP, INITIATING, 5),
	TNL_UPDATE_REQUEST = MESSAGE_TYPE(HNBAP, INITIATING, 9),
	TNL_UPDATE_RESPONSE = MESSAGE_TYPE(HNBAP, SUCCESSFUL, 9),
	TNL_UPDATE_FAILURE = MESSAGE_TYPE(HNBAP, UNSUCCESSFUL, 9),
	HNB_RELOCATION_COMPLETE = MESSAGE_TYPE(HNBAP, INITIATING, 11),

	IUH_CONNECT = MESSAGE_TYPE(RUA, INITIATING, 1),
	IUH_DIRECT_TRANSFER = MESSAGE_TYPE(RUA, INITIATING, 2),
	IUH_DISCONNECT = MESSAGE_TYPE(RUA, INITIATING, 3),
	IUH_CONNECTIONLESS = MESSAGE_TYPE(RUA, INITIATING, 4),
	IUH_ERROR_INDICATION = MESSAGE_TYPE(RUA, INITIATING, 5),

	IURH_SETUP_REQUEST = MESSAGE_TYPE(RNA, INITIATING, 1),
	IURH_SETUP_RESPONSE = MESSAGE_TYPE(RNA, SUCCESSFUL, 1),
	IURH_SETUP_FAILURE = MESSAGE_TYPE(RNA, UNSUCCESSFUL, 1),
	IURH_CONNECT = MESSAGE_TYPE(RNA, INITIATING, 2),
	IURH_DIRECT_TRANSFER = MESSAGE_TYPE(RNA, INITIATING, 3),
	IURH_DISCONNECT = MESSAGE_TYPE(RNA, INITIATING, 4),
	IURH_ERROR_INDICATION = MESSAGE_TYPE(RNA, INITIATING, 6),

	IU_RAB_REQUEST = MESSAGE_TYPE(RANAP, INITIATING, 0),
	IU_RAB_RESPONSE = MESSAGE_TYPE(RANAP, OUTCOME, 0),
	IU_RELEASE_COMMAND = MESSAGE_TYPE(RANAP, INITIATING, 1),
	IU_RELEASE_COMPLETE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 1),
	IU_RELOCATION_REQUIRED = MESSAGE_TYPE(RANAP, INITIATING, 2),
	IU_RELOCATION_COMMAND = MESSAGE_TYPE(RANAP, SUCCESSFUL, 2),
	IU_RELOCATION_PREPARATION_FAILURE = MESSAGE_TYPE(RANAP, UNSUCCESSFUL, 2),
	IU_RELOCATION_REQUEST = MESSAGE_TYPE(RANAP, INITIATING, 3),
	IU_RELOCATION_ACKNOWLEDGE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 3),
	IU_RELOCATION_FAILURE = MESSAGE_TYPE(RANAP, UNSUCCESSFUL, 3),
	IU_RELOCATION_CANCEL = MESSAGE_TYPE(RANAP, INITIATING, 4),
	IU_RELOCATION_CANCEL_ACKNOWLEDGE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 4),
	IU_SECURITY_COMMAND = MESSAGE_TYPE(RANAP, INITIATING, 6),
	IU_SECURITY_COMPLETE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 6),
	IU_SECURITY_REJECT = MESSAGE_TYPE(RANAP, UNSUCCESSFUL, 6),
	IU_RESET = MESSAGE_TYPE(RANAP, INITIATING, 9),
	IU_RESET_ACKNOWLEDGE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 9),
	IU_RAB_RELEASE_REQUEST = MESSAGE_TYPE(RANAP, INITIATING, 10),
	IU_RELEASE_REQUEST = MESSAGE_TYPE(RANAP, INITIATING, 11),
	IU_RELOCATION_DETECT = MESSAGE_TYPE(RANAP, INITIATING, 12),
	IU_RELOCATION_COMPLETE = MESSAGE_TYPE(RANAP, INITIATING, 13),
	IU_PAGING = MESSAGE_TYPE(RANAP, INITIATING, 14),
	IU_COMMON_ID = MESSAGE_TYPE(RANAP, INITIATING, 15),
	IU_INITIAL_MESSAGE = MESSAGE_TYPE(RANAP, INITIATING, 19),
	IU_DIRECT_TRANSFER = MESSAGE_TYPE(RANAP, INITIATING, 20),
	IU_ERROR_INDICATION = MESSAGE_TYPE(RANAP, INITIATING, 22),
	IU_ENHANCED_RELOCATION_REQUEST = MESSAGE_TYPE(RANAP, INITIATING, 45),
	IU_ENHANCED_RELOCATION_RESPONSE = MESSAGE_TYPE(RANAP, SUCCESSFUL, 45),
};

/* Those of TS 25.413 9.2.1.4 that only a cell gives. */
#define IU_CAUSE_USER_INACTIVITY 16
#define IU_CAUSE_RADIO_REASONS 43

/* Of HNBAP; RUA and RNA have "normal" first. */
#define HNB_CAUSE_NORMAL CAUSE(RADIO_NETWORK, 11)
#define RELEASE_CAUSE_NORMAL CAUSE(RADIO_NETWORK, 0)

/* A simulated connection has at most one: speech in the CS domain, data in the PS domain. */
struct rab_end {
	uint8_t id; /* 0: none */
	struct transport transport;
};

/* The fields of every type. Those that a type lacks are ignored, or left zero. */
struct message {
	enum message_type type;
	struct pdu pdu; /* of a message that was read */
	enum cn_domain domain;
	struct bytes payload; /* the RANAP, RNSAP or NAS message inside */
	imsi_id imsi;
	struct area area;
	uint16_t rnc_id;
	uint32_t cell_id; /* the cell that registers, receives or is the target */
	struct rab_end rabs[DOMAIN_COUNT];

	/* HNBAP, RUA and RNA */
	uint32_t context_id;
	struct cause cause;
	bool emergency; /* of a registration or a connection */
	const char *identity;
	uint16_t mux_port;
	struct transport old_transports[DOMAIN_COUNT]; /* of a TNL update */
	uint32_t sender_cell_id;
	struct ip_address iurh_address;	  /* not set: the cell has no Iurh */
	struct ip_address tunnel_address; /* not set: it gives no Tunnel Information */

	/* RANAP */
	bool from_rnc; /* a RESET or its acknowledgement names the RNC */
	uint16_t sac;
	uint16_t target_rnc_id;
	uint16_t iu_cause;
	uint32_t connection_id;
	uint32_t tmsi; /* 0: none */
	bool is_sms;
	struct bytes integrity_key, cipher_key;	       /* in an answer, they ask for the next two */
	uint8_t integrity_algorithm, cipher_algorithm; /* the first permitted, or the chosen */
	uint8_t iu_instances;
	struct bytes container; /* a transparent one. Made up for a cell that gives none */
};

struct bytes message_write(const struct message *message, uint8_t *buffer, size_t size);
/* False if it is malformed. A message that the simulator doesn't know gets only its type. */
bool message_read(enum message_protocol protocol, struct bytes bytes, struct message *message);

const char *message_protocol_name(enum message_type type);
const char *message_name(enum message_type type);
/* For HNBAP, RUA and RNA. */
const char *message_cause_name(const struct message *message);

static inline enum message_protocol message_protocol_of(enum message_type type)
{
	return type >> 16;
}
