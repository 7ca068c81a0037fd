/* Identification, authentication and security, in both domains (TS 24.008 4.3, 4.7.7, 4.7.8). */
#include <time.h>

#include "sim/base/numbering.h"
#include "sim/core/session.h"

#define KEY_SEQUENCE 1
#define ASK_FOR_IMEISV 0x10
/* A real USIM wants a higher sequence number than any before, also after the core restarts. */
#define SEQUENCE_INDEX_BITS 5
#define SEQUENCE_EPOCH 1700000000

/* The top two bits tell a P-TMSI from a TMSI (TS 23.003 2.4). */
static const uint32_t first_tmsis[DOMAIN_COUNT] = { 0x10000000, 0xd0000000 };

uint32_t admission_tmsi(const struct subscriber *subscriber, enum cn_domain domain)
{
	return first_tmsis[domain] + subscriber->index;
}

static struct subscriber *find(struct session *session, const struct nas_identity *identity)
{
	const struct options *options = session->core->sim->options;
	uint32_t index = identity->tmsi - first_tmsis[session->domain];
	struct subscriber *subscribers = session->core->subscribers;

	if (identity->type == IDENTITY_TMSI && index < options->handset_count &&
	    subscribers[index].domains[session->domain].is_attached)
		return &subscribers[index];
	if (identity->type == IDENTITY_IMSI &&
	    numbering_index(options, options->first_imsi, identity->digits, &index))
		return &subscribers[index];
	return NULL;
}

/* Each way to open a connection. A refusal has the handset register afresh, or go away. */
static const struct opening {
	enum nas_type request, refusal;
	enum nas_cause cause;
	bool registers;
} openings[] = {
	{ MM_UPDATING_REQUEST, MM_UPDATING_REJECT, MM_CAUSE_IMSI_UNKNOWN_IN_HLR, true },
	{ MM_SERVICE_REQUEST, MM_SERVICE_REJECT, MM_CAUSE_IMSI_UNKNOWN_IN_VLR, false },
	{ GMM_ATTACH_REQUEST, GMM_ATTACH_REJECT, GMM_CAUSE_NOT_ALLOWED, true },
	{ GMM_SERVICE_REQUEST, GMM_SERVICE_REJECT, GMM_CAUSE_IMPLICITLY_DETACHED, false },
	{ GMM_UPDATE_REQUEST, GMM_UPDATE_REJECT, GMM_CAUSE_IMPLICITLY_DETACHED, false },
	{ 0 },
};

static const struct opening *opening_of(const struct session *session)
{
	const struct opening *opening = openings;

	while (opening->request && opening->request != session->opened_by)
		opening++;
	return opening;
}

static void refuse(struct session *session)
{
	const struct opening *opening = opening_of(session);
	struct nas_writer refusal = nas_begin(opening->refusal, 0);

	nas_put_octet(&refusal, opening->cause);
	if (opening->refusal == GMM_UPDATE_REJECT)
		nas_put_octet(&refusal, 0); /* no forced standby */
	if (opening->refusal)
		session_send_nas(session, &refusal);
	session_release(session, RANAP_CAUSE_NORMAL_RELEASE);
}

static void make_vector(struct subscriber *subscriber, struct aka_vector *keys)
{
	struct sim *sim = subscriber->core->sim;
	uint64_t by_clock = time(NULL) - SEQUENCE_EPOCH;

	if (++subscriber->sequence_number < by_clock)
		subscriber->sequence_number = by_clock;
	for (size_t i = 0; i < AKA_RAND_SIZE; i += 4)
		store_be32(keys->rand + i, sim_random(sim));
	milenage_challenge(&sim->options->secrets,
			   subscriber->sequence_number << SEQUENCE_INDEX_BITS, 0, keys);
}

static void challenge(struct session *session, struct subscriber *subscriber)
{
	struct aka_vector *keys = &subscriber->domains[session->domain].keys;
	bool is_cs = session->domain == DOMAIN_CS;
	struct nas_writer request =
		nas_begin(is_cs ? MM_AUTHENTICATION_REQUEST : GMM_AUTHENTICATION_REQUEST, 0);

	make_vector(subscriber, keys);
	nas_put(&request,
		is_cs ? NAS_OCTETS(KEY_SEQUENCE) : NAS_OCTETS(ASK_FOR_IMEISV, 0, IEI_GMM_RAND));
	nas_put(&request, bytes_of(keys->rand, sizeof(keys->rand)));
	if (!is_cs)
		nas_put_octet(&request, IEI_GMM_KEY_SEQUENCE | KEY_SEQUENCE);
	nas_put_tlv(&request, is_cs ? IEI_MM_AUTN : IEI_GMM_AUTN,
		    bytes_of(keys->autn, sizeof(keys->autn)));
	session->subscriber = subscriber;
	session_guard(session, SESSION_AUTHENTICATING);
	session_send_nas(session, &request);
}

static void take_identity(struct session *session, struct bytes value)
{
	struct nas_identity identity = nas_read_identity(value);
	struct subscriber *subscriber = find(session, &identity);
	bool registers = opening_of(session)->registers;
	struct nas_writer request = nas_begin(
		session->domain == DOMAIN_CS ? MM_IDENTITY_REQUEST : GMM_IDENTITY_REQUEST, 0);

	if (subscriber && (registers || subscriber->domains[session->domain].is_attached)) {
		challenge(session, subscriber);
	} else if (registers && identity.type == IDENTITY_TMSI &&
		   session->state == SESSION_OPENING) {
		nas_put_octet(&request, IDENTITY_IMSI);
		session_guard(session, SESSION_IDENTIFYING);
		session_send_nas(session, &request);
	} else {
		refuse(session);
	}
}

void admission_begin(struct session *session, struct nas_reader *message)
{
	session->opened_by = message->type;
	switch (message->type) {
	case MM_UPDATING_REQUEST:
		nas_take(message, 1 + NAS_LAI_SIZE + 1); /* type, old area and classmark */
		break;
	case MM_SERVICE_REQUEST:
	case RR_PAGING_RESPONSE:
		nas_take_octet(message);
		nas_take_lv(message); /* classmark */
		break;
	case GMM_ATTACH_REQUEST:
		nas_take_lv(message); /* network capability */
		nas_take(message, 3); /* type and DRX parameter */
		break;
	case GMM_SERVICE_REQUEST:
		session->service_type = nas_take_octet(message) >> 4 & 7;
		break;
	default:
		refuse(session);
		return;
	}
	take_identity(session, nas_take_lv(message));
}

static bool is_expected_response(const struct session *session, struct nas_reader *response)
{
	const uint8_t *res = session->subscriber->domains[session->domain].keys.res;
	bool is_cs = session->domain == DOMAIN_CS;
	struct bytes first = nas_take(response, is_cs ? NAS_SRES_SIZE : 1);

	return bytes_equal(is_cs ? first : nas_find(response, IEI_GMM_RES),
			   bytes_of(res, NAS_SRES_SIZE)) &&
	       bytes_equal(nas_find(response, is_cs ? IEI_MM_RES_EXTENSION : IEI_GMM_RES_EXTENSION),
			   bytes_of(res + NAS_SRES_SIZE, AKA_RES_SIZE - NAS_SRES_SIZE));
}

static void secure(struct session *session)
{
	const struct subscriber *subscriber = session->subscriber;
	const struct aka_vector *keys = &subscriber->domains[session->domain].keys;

	session_guard(session, SESSION_SECURING);
	session_send(session, &(struct message){ .type = IU_COMMON_ID,
						 .imsi = numbering_imsi(session->core->sim->options,
									subscriber->index) });
	session_send(session,
		     &(struct message){ .type = IU_SECURITY_COMMAND,
					.integrity_key = bytes_of(keys->ik, sizeof(keys->ik)),
					.cipher_key = bytes_of(keys->ck, sizeof(keys->ck)) });
}

void admission_take_nas(struct session *session, struct nas_reader *message)
{
	enum nas_type type = message->type;
	bool is_response =
		type == MM_AUTHENTICATION_RESPONSE || type == GMM_AUTHENTICATION_RESPONSE;
	bool is_failure = type == MM_AUTHENTICATION_FAILURE || type == GMM_AUTHENTICATION_FAILURE;
	struct nas_writer reject = nas_begin(
		session->domain == DOMAIN_CS ? MM_AUTHENTICATION_REJECT : GMM_AUTHENTICATION_REJECT,
		0);

	if (session->state == SESSION_IDENTIFYING &&
	    (type == MM_IDENTITY_RESPONSE || type == GMM_IDENTITY_RESPONSE)) {
		take_identity(session, nas_take_lv(message));
	} else if (session->state == SESSION_AUTHENTICATING && is_response &&
		   is_expected_response(session, message)) {
		secure(session);
	} else if (session->state == SESSION_AUTHENTICATING && (is_response || is_failure)) {
		if (is_response)
			session_send_nas(session, &reject);
		session_release(session, RANAP_CAUSE_NORMAL_RELEASE);
	}
}
