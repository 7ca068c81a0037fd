/* The handset's mobility management towards the MSC (TS 24.008 4, 9.2). */
#include "sim/ran/handset.h"

#define UPDATE_IMSI_ATTACH 2

/* Release 99 or later, with short messages and early classmark sending. */
#define CLASSMARK_1 0x57
#define CLASSMARK_2 NAS_OCTETS(CLASSMARK_1, 0x58, 0xa6)

static void put_identity(struct nas_writer *message, const struct handset *handset)
{
	struct nas_identity identity = handset_identity(handset, DOMAIN_CS, IDENTITY_TMSI);

	nas_put_identity(message, &identity);
}

void handset_update_location(struct handset *handset)
{
	struct area area = options_area(handset->ran->sim->options);
	struct nas_writer request = nas_begin(MM_UPDATING_REQUEST, 0);

	nas_put_octet(&request, handset->domains[DOMAIN_CS].key_sequence << 4 | UPDATE_IMSI_ATTACH);
	nas_put_lai(&request, &area);
	nas_put_octet(&request, CLASSMARK_1);
	put_identity(&request, handset);
	nas_put_tlv(&request, IEI_CLASSMARK_FOR_UMTS, CLASSMARK_2);
	handset->domains[DOMAIN_CS].is_registered = false;
	handset_send(handset, &request, "Location Updating Accept");
}

void handset_request_service(struct handset *handset, enum nas_service service)
{
	struct nas_writer request = nas_begin(MM_SERVICE_REQUEST, 0);

	nas_put_octet(&request, handset->domains[DOMAIN_CS].key_sequence << 4 | service);
	nas_put_lv(&request, CLASSMARK_2);
	put_identity(&request, handset);
	handset_send(handset, &request, "the MSC to accept its CM Service Request");
}

/* A PDP context here keeps its connection, so only the MSC has reason to page. */
void handset_paged(struct handset *handset, enum cn_domain domain)
{
	struct nas_writer response = nas_begin(RR_PAGING_RESPONSE, 0);

	if (domain != DOMAIN_CS || !handset->domains[domain].is_registered ||
	    !handset_is_idle(handset, domain))
		return;
	nas_put_octet(&response, handset->domains[domain].key_sequence);
	nas_put_lv(&response, CLASSMARK_2);
	put_identity(&response, handset);
	handset_send(handset, &response, "the call or message that it was paged for");
}

static void on_challenge(struct handset *handset, struct nas_reader *request)
{
	const uint8_t *res = handset->domains[DOMAIN_CS].keys.res;
	struct nas_writer response = nas_begin(MM_AUTHENTICATION_RESPONSE, 0);
	uint8_t key_sequence = nas_take_octet(request);
	struct bytes rand = nas_take(request, AKA_RAND_SIZE);

	if (!handset_authenticate(handset, DOMAIN_CS, key_sequence, rand,
				  nas_find(request, IEI_MM_AUTN)))
		return;
	nas_put(&response, bytes_of(res, NAS_SRES_SIZE));
	nas_put_tlv(&response, IEI_MM_RES_EXTENSION,
		    bytes_of(res + NAS_SRES_SIZE, AKA_RES_SIZE - NAS_SRES_SIZE));
	handset_send(handset, &response, handset->domains[DOMAIN_CS].awaited);
}

static void take_tmsi(struct handset *handset, struct bytes value, const char *awaited)
{
	struct nas_writer complete = nas_begin(MM_REALLOCATION_COMPLETE, 0);
	struct nas_identity identity = nas_read_identity(value);

	if (identity.type != IDENTITY_NONE)
		handset->domains[DOMAIN_CS].tmsi = identity.tmsi;
	if (identity.type == IDENTITY_TMSI)
		handset_send(handset, &complete, awaited);
	else
		handset_expect(handset, DOMAIN_CS, awaited);
}

static void on_updated(struct handset *handset, struct nas_reader *accept)
{
	nas_take(accept, NAS_LAI_SIZE);
	handset->domains[DOMAIN_CS].is_registered = true;
	take_tmsi(handset, nas_find(accept, IEI_MOBILE_IDENTITY), NULL);
}

static void on_reallocation(struct handset *handset, struct nas_reader *command)
{
	nas_take(command, NAS_LAI_SIZE);
	take_tmsi(handset, nas_take_lv(command), handset->domains[DOMAIN_CS].awaited);
}

static void on_service_accept(struct handset *handset, struct nas_reader *accept)
{
	(void)accept;
	handset_cs_served(handset);
}

const struct nas_handler handset_mm_handlers[] = {
	{ MM_IDENTITY_REQUEST, handset_on_identity_request },
	{ MM_AUTHENTICATION_REQUEST, on_challenge },
	{ MM_AUTHENTICATION_REJECT, handset_on_refusal },
	{ MM_UPDATING_ACCEPT, on_updated },
	{ MM_UPDATING_REJECT, handset_on_refusal },
	{ MM_REALLOCATION_COMMAND, on_reallocation },
	{ MM_SERVICE_ACCEPT, on_service_accept },
	{ MM_SERVICE_REJECT, handset_on_refusal },
	{ 0 },
};
