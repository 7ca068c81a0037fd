/* The handset's attach and its PDP context (TS 24.008 4.7, 6, 9.4, 9.5). */
#include "sim/ran/handset.h"

#define ATTACH_GPRS 1
#define SERVICE_SIGNALLING 0
#define NSAPI 5
#define LLC_SAPI 3
#define PDP_ADDRESS_SIZE 6 /* two octets of type, and IPv4 */

#define NETWORK_CAPABILITY NAS_OCTETS(0xe5, 0xe0)
#define DRX_PARAMETER NAS_OCTETS(0x00, 0x00)
/* GSM 900 at power class 4, with none of the options. */
#define RADIO_CAPABILITY NAS_OCTETS(0x11, 0x30, 0x00, 0x00, 0x00)
#define SUBSCRIBED_QUALITY NAS_OCTETS(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
#define ANY_IPV4_ADDRESS NAS_OCTETS(0x01, 0x21)

static void put_identity(struct nas_writer *message, const struct handset *handset,
			 enum nas_identity_type type)
{
	struct nas_identity identity = handset_identity(handset, DOMAIN_PS, type);

	nas_put_identity(message, &identity);
}

void handset_attach(struct handset *handset)
{
	struct area area = options_area(handset->ran->sim->options);
	struct nas_writer request = nas_begin(GMM_ATTACH_REQUEST, 0);

	nas_put_lv(&request, NETWORK_CAPABILITY);
	nas_put_octet(&request, handset->domains[DOMAIN_PS].key_sequence << 4 | ATTACH_GPRS);
	nas_put(&request, DRX_PARAMETER);
	put_identity(&request, handset, IDENTITY_TMSI);
	nas_put_rai(&request, &area);
	nas_put_lv(&request, RADIO_CAPABILITY);
	handset_send(handset, &request, "Attach Accept");
}

static void on_challenge(struct handset *handset, struct nas_reader *request)
{
	const uint8_t *res = handset->domains[DOMAIN_PS].keys.res;
	struct nas_writer response = nas_begin(GMM_AUTHENTICATION_RESPONSE, 0);
	uint8_t reference = nas_take(request, 2).data[1] >> 4;
	struct bytes sequence = nas_find(request, IEI_GMM_KEY_SEQUENCE);

	if (!handset_authenticate(handset, DOMAIN_PS, sequence.size ? sequence.data[0] : 0,
				  nas_find(request, IEI_GMM_RAND), nas_find(request, IEI_GMM_AUTN)))
		return;
	nas_put(&response, NAS_OCTETS(reference, IEI_GMM_RES));
	nas_put(&response, bytes_of(res, NAS_SRES_SIZE));
	/* Asked for or not: some SGSNs refuse a response without it. */
	nas_put_octet(&response, IEI_GMM_IMEISV);
	put_identity(&response, handset, IDENTITY_IMEISV);
	nas_put_tlv(&response, IEI_GMM_RES_EXTENSION,
		    bytes_of(res + NAS_SRES_SIZE, AKA_RES_SIZE - NAS_SRES_SIZE));
	handset_send(handset, &response, handset->domains[DOMAIN_PS].awaited);
}

static void on_attached(struct handset *handset, struct nas_reader *accept)
{
	struct nas_writer complete = nas_begin(GMM_ATTACH_COMPLETE, 0);
	struct nas_identity identity;

	nas_take(accept, 3 + NAS_RAI_SIZE); /* result, update timer and radio priority */
	identity = nas_read_identity(nas_find(accept, IEI_ALLOCATED_PTMSI));
	handset->domains[DOMAIN_PS].is_registered = true;
	if (identity.type != IDENTITY_TMSI) {
		handset_expect(handset, DOMAIN_PS, NULL);
		return;
	}
	handset->domains[DOMAIN_PS].tmsi = identity.tmsi;
	handset_send(handset, &complete, NULL);
}

void handset_activate_pdp(struct handset *handset)
{
	struct nas_writer request = nas_begin(GMM_SERVICE_REQUEST, 0);

	nas_put_octet(&request, SERVICE_SIGNALLING << 4 | handset->domains[DOMAIN_PS].key_sequence);
	put_identity(&request, handset, IDENTITY_TMSI);
	handset->pdp = PDP_REQUESTED;
	handset_send(handset, &request, "the SGSN to accept its Service Request");
}

/* As labels, each after its length (TS 23.003 9.1). */
static void put_access_point(struct nas_writer *message, const char *name)
{
	nas_put(message, NAS_OCTETS(IEI_ACCESS_POINT_NAME, strlen(name) + 1));
	do {
		size_t size = strcspn(name, ".");

		nas_put_lv(message, bytes_of(name, size));
		name += size;
	} while (*name++);
}

void handset_ps_served(struct handset *handset)
{
	struct nas_writer request = nas_begin(SM_ACTIVATE_REQUEST, 0);

	if (handset->pdp != PDP_REQUESTED)
		return;
	nas_put(&request, NAS_OCTETS(NSAPI, LLC_SAPI));
	nas_put_lv(&request, SUBSCRIBED_QUALITY);
	nas_put_lv(&request, ANY_IPV4_ADDRESS);
	put_access_point(&request, handset->ran->sim->options->apn);
	handset->pdp = PDP_ACTIVATING;
	handset_send(handset, &request, "Activate PDP Context Accept");
}

static void on_service_accept(struct handset *handset, struct nas_reader *accept)
{
	(void)accept;
	handset_ps_served(handset);
}

static void on_activated(struct handset *handset, struct nas_reader *accept)
{
	struct bytes address;

	nas_take_octet(accept); /* LLC SAPI */
	nas_take_lv(accept);	/* quality of service */
	nas_take_octet(accept); /* radio priority */
	address = nas_find(accept, IEI_PDP_ADDRESS);
	if (address.size != PDP_ADDRESS_SIZE) {
		HANDSET_FAIL(handset, "%s", "its PDP context has no IPv4 address");
		return;
	}
	handset->ip = ip_from_v4(address.data + 2);
	handset->pdp = PDP_ACTIVE;
	handset_expect(handset, DOMAIN_PS, NULL);
}

void handset_deactivate_pdp(struct handset *handset)
{
	struct nas_writer request = nas_begin(SM_DEACTIVATE_REQUEST, 0);

	nas_put_octet(&request, SM_CAUSE_REGULAR);
	handset->pdp = PDP_DEACTIVATING;
	handset_send(handset, &request, "Deactivate PDP Context Accept");
}

static void on_deactivated(struct handset *handset, struct nas_reader *accept)
{
	(void)accept;
	handset->pdp = PDP_INACTIVE;
	handset_expect(handset, DOMAIN_PS, NULL);
}

const struct nas_handler handset_gmm_handlers[] = {
	{ GMM_IDENTITY_REQUEST, handset_on_identity_request },
	{ GMM_AUTHENTICATION_REQUEST, on_challenge },
	{ GMM_AUTHENTICATION_REJECT, handset_on_refusal },
	{ GMM_ATTACH_ACCEPT, on_attached },
	{ GMM_ATTACH_REJECT, handset_on_refusal },
	{ GMM_DETACH_REQUEST, handset_on_refusal },
	{ GMM_SERVICE_ACCEPT, on_service_accept },
	{ GMM_SERVICE_REJECT, handset_on_refusal },
	{ SM_ACTIVATE_ACCEPT, on_activated },
	{ SM_ACTIVATE_REJECT, handset_on_refusal },
	{ SM_DEACTIVATE_REQUEST, handset_on_refusal },
	{ SM_DEACTIVATE_ACCEPT, on_deactivated },
	{ 0 },
};
