/* The SGSN's attach and PDP contexts (TS 24.008 4.7, 6.1). It answers pings to any address. */
#include "sim/core/session.h"
#include "sim/media/numbered.h"

#define ATTACHED_FOR_GPRS 1
#define UPDATE_TIMER_OFF 0xe0
#define LOWEST_RADIO_PRIORITY 4
#define SERVICE_DATA 1
#define FIRST_HANDSET_ADDRESS 0x0a2d0002 /* 10.45.0.2 */
#define DETACH_SWITCHES_OFF 0x08

/* Best effort in the background class, as the RAB says. */
#define QUALITY NAS_OCTETS(0x23, 0x92, 0x1f, 0x93, 0x96, 0xfe, 0xfe, 0x74, 0xfb, 0xff, 0xff)

static void accept_attach(struct session *session)
{
	struct subscriber *subscriber = session->subscriber;
	struct nas_writer accept = nas_begin(GMM_ATTACH_ACCEPT, 0);

	subscriber->domains[DOMAIN_PS].is_attached = true;
	subscriber->context = CONTEXT_NONE;
	nas_put(&accept, NAS_OCTETS(ATTACHED_FOR_GPRS, UPDATE_TIMER_OFF,
				    LOWEST_RADIO_PRIORITY << 4 | LOWEST_RADIO_PRIORITY));
	nas_put_rai(&accept, &session->area);
	nas_put_octet(&accept, IEI_ALLOCATED_PTMSI);
	nas_put_identity(&accept,
			 &(struct nas_identity){ .type = IDENTITY_TMSI,
						 .tmsi = admission_tmsi(subscriber, DOMAIN_PS) });
	session_send_nas(session, &accept);
}

static void send_plain(struct session *session, enum nas_type type, uint8_t transaction)
{
	struct nas_writer message = nas_begin(type, transaction);

	session_send_nas(session, &message);
}

static void on_secured(struct session *session)
{
	if (session->opened_by == GMM_ATTACH_REQUEST)
		accept_attach(session);
	else if (session->service_type == SERVICE_DATA &&
		 session->subscriber->context == CONTEXT_ACTIVE)
		session_assign_bearer(session, session->subscriber->nsapi);
}

static void on_activate(struct session *session, struct nas_reader *request)
{
	struct subscriber *subscriber = session->subscriber;

	subscriber->context = CONTEXT_ACTIVATING;
	subscriber->context_transaction = request->transaction ^ NAS_TI_ANSWER;
	subscriber->nsapi = nas_take_octet(request) & 0xf;
	subscriber->llc_sapi = nas_take_octet(request);
	if (subscriber->nsapi)
		session_assign_bearer(session, subscriber->nsapi);
}

static void on_bearer_assigned(struct session *session, bool succeeded)
{
	struct subscriber *subscriber = session->subscriber;
	struct nas_writer answer = nas_begin(succeeded ? SM_ACTIVATE_ACCEPT : SM_ACTIVATE_REJECT,
					     subscriber->context_transaction);
	uint8_t address[] = { 0x01, 0x21, 0, 0, 0, 0 }; /* IETF, IPv4 */

	if (subscriber->context != CONTEXT_ACTIVATING)
		return;
	subscriber->context = succeeded ? CONTEXT_ACTIVE : CONTEXT_NONE;
	if (succeeded) {
		store_be32(address + 2, FIRST_HANDSET_ADDRESS + subscriber->index);
		nas_put_octet(&answer, subscriber->llc_sapi);
		nas_put_lv(&answer, QUALITY);
		nas_put_octet(&answer, LOWEST_RADIO_PRIORITY);
		nas_put_tlv(&answer, IEI_PDP_ADDRESS, bytes_of(address, sizeof(address)));
	} else {
		nas_put_octet(&answer, SM_CAUSE_NO_RESOURCES);
	}
	session_send_nas(session, &answer);
}

static void on_detach(struct session *session, struct nas_reader *request)
{
	struct nas_writer accept = nas_begin(GMM_DETACH_ACCEPT, 0);

	session->subscriber->domains[DOMAIN_PS].is_attached = false;
	nas_put_octet(&accept, 0); /* no forced standby */
	if (!(nas_take_octet(request) & DETACH_SWITCHES_OFF))
		session_send_nas(session, &accept);
}

static void on_nas(struct session *session, struct nas_reader *message)
{
	switch (message->type) {
	case SM_ACTIVATE_REQUEST:
		on_activate(session, message);
		return;
	case GMM_SERVICE_REQUEST:
		send_plain(session, GMM_SERVICE_ACCEPT, 0);
		return;
	case SM_DEACTIVATE_REQUEST:
		session->subscriber->context = CONTEXT_NONE;
		send_plain(session, SM_DEACTIVATE_ACCEPT, message->transaction ^ NAS_TI_ANSWER);
		break;
	case GMM_DETACH_REQUEST:
		on_detach(session, message);
		break;
	case GMM_ATTACH_COMPLETE:
		break;
	default:
		return;
	}
	session_release(session, RANAP_CAUSE_NORMAL_RELEASE);
}

/* An active context outlives its connection (TS 23.060 9.2.5). */
static void on_lost(struct subscriber *subscriber)
{
	if (subscriber->context == CONTEXT_ACTIVATING)
		subscriber->context = CONTEXT_NONE;
}

/* During a relocation, source and target both get the reply. */
void sgsn_receive(struct tunnel *tunnel, struct bytes packet)
{
	struct subscriber *subscriber = container_of(tunnel, struct session, tunnel)->talker;
	uint8_t buffer[PING_MAX];
	struct bytes reply = ping_answer(packet, buffer);

	if (!subscriber || !reply.size)
		return;
	if (subscriber->domains[DOMAIN_PS].serving)
		tunnel_send(&subscriber->domains[DOMAIN_PS].serving->tunnel, reply);
	if (subscriber->domains[DOMAIN_PS].target)
		tunnel_send(&subscriber->domains[DOMAIN_PS].target->tunnel, reply);
}

const struct core_node sgsn_node = { on_secured, on_nas, on_bearer_assigned, on_lost };
