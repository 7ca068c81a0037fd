#include "control/operations/causes.h"

#define OTHER "another cause"

struct wording {
	uint16_t number;
	const char *words;
};

/* TS 25.413 9.2.1.4, without those of MBMS and of location reporting. */
static const struct wording ranap_causes[] = {
	{ 0, "no cause given" },
	{ 1, "bearer pre-empted" },
	{ 2, "relocation took too long" },
	{ 3, "relocation preparation timed out" },
	{ 4, "relocation completion timed out" },
	{ 5, "queued for too long" },
	{ 6, "relocation triggered" },
	{ 7, "relocation timed out" },
	{ 8, "cannot be set up during a relocation" },
	{ 9, "unknown target RNC" },
	{ 10, "relocation cancelled" },
	{ 11, "successful relocation" },
	{ 12, "security algorithms not supported" },
	{ 13, "conflicts with the security in use" },
	{ 14, "radio procedure failed" },
	{ 15, "released by the radio network" },
	{ 16, "user inactivity" },
	{ 17, "time-critical relocation" },
	{ 18, "traffic class not available" },
	{ 19, "invalid RAB parameter" },
	{ 20, "maximum bit rate not available" },
	{ 21, "guaranteed bit rate not available" },
	{ 22, "transfer delay not achievable" },
	{ 23, "invalid combination of RAB parameters" },
	{ 24, "SDU parameters break a condition" },
	{ 25, "traffic handling priority breaks a condition" },
	{ 26, "guaranteed bit rate breaks a condition" },
	{ 27, "user plane version not supported" },
	{ 28, "Iu UP failure" },
	{ 29, "relocation failed in the target" },
	{ 30, "invalid RAB ID" },
	{ 31, "no bearer remains" },
	{ 32, "clash with another procedure" },
	{ 33, "maximum downlink bit rate not available" },
	{ 34, "maximum uplink bit rate not available" },
	{ 35, "guaranteed downlink bit rate not available" },
	{ 36, "guaranteed uplink bit rate not available" },
	{ 37, "integrity check failed repeatedly" },
	{ 39, "request superseded" },
	{ 40, "released by the UE" },
	{ 41, "relocation to optimise resources" },
	{ 43, "relocation for radio reasons" },
	{ 44, "the target does not support relocation" },
	{ 45, "directed retry" },
	{ 46, "radio connection with the UE lost" },
	{ 47, "not every RFC could be set up" },
	{ 50, "relocation target not allowed" },
	{ 52, "to reduce the serving cell's load" },
	{ 53, "no radio resources in the target cell" },
	{ 55, "access restricted in a shared network" },
	{ 57, "the target cell is busier than the source" },
	{ 65, "signalling transport failed" },
	{ 66, "transport bearer could not be set up" },
	{ 83, "normal release" },
	{ 84, "CSG subscription expired" },
	{ 97, "transfer syntax error" },
	{ 98, "semantic error" },
	{ 99, "message not compatible with receiver state" },
	{ 100, "abstract syntax error (reject)" },
	{ 101, "abstract syntax error (ignore and notify)" },
	{ 102, "falsely constructed message" },
	{ 113, "O&M intervention" },
	{ 114, "no resource available" },
	{ 115, "unspecified failure" },
	{ 116, "network optimisation" },
	{ 263, "no GTP resources" },
	{ 266, "no Iu-CS user plane relocation" },
	{ 268, "CS fallback" },
	{ 269, "invalid CSG Id" },
};

/* MM and GMM number their causes alike (TS 24.008 10.5.3.6, 10.5.5.14). */
static const struct wording mobility_causes[] = {
	{ 2, "IMSI unknown in HLR" },
	{ 3, "illegal MS" },
	{ 4, "IMSI unknown in VLR" },
	{ 5, "IMEI not accepted" },
	{ 6, "illegal ME" },
	{ 7, "GPRS services not allowed" },
	{ 8, "GPRS and non-GPRS services not allowed" },
	{ 9, "the network cannot derive the MS identity" },
	{ 10, "implicitly detached" },
	{ 11, "PLMN not allowed" },
	{ 12, "location area not allowed" },
	{ 13, "roaming not allowed in this location area" },
	{ 14, "GPRS services not allowed in this PLMN" },
	{ 15, "no suitable cells in location area" },
	{ 16, "MSC temporarily not reachable" },
	{ 17, "network failure" },
	{ 22, "congestion" },
	{ 25, "not authorised for this CSG" },
	{ 32, "service option not supported" },
	{ 33, "service option not subscribed" },
	{ 34, "service option temporarily out of order" },
	{ 40, "no PDP context activated" },
	{ 96, "invalid mandatory information" },
	{ 111, "unspecified protocol error" },
};

static const char *look_up(const struct wording *table, size_t count, unsigned number)
{
	for (size_t i = 0; i < count; i++) {
		if (table[i].number == number)
			return table[i].words;
	}
	return OTHER;
}

const char *ranap_cause_words(unsigned cause)
{
	return look_up(ranap_causes, ARRAY_SIZE(ranap_causes), cause);
}

struct nas_rejection nas_read_rejection(struct bytes nas)
{
	/* The protocol discriminator and the message type. The cause is the octet after them. */
	static const struct {
		uint16_t header;
		const char *request;
		bool has_cause;
	} rejections[] = {
		{ 0x0504, "location update", true },	 { 0x0511, "CS authentication", false },
		{ 0x0522, "CM service request", true },	 { 0x0804, "attach", true },
		{ 0x080b, "routing area update", true }, { 0x080e, "service request", true },
		{ 0x0814, "PS authentication", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rejections); i++) {
		if (nas.size < 2U + rejections[i].has_cause ||
		    load_be16(nas.data) != rejections[i].header)
			continue;
		return (struct nas_rejection){
			rejections[i].request,
			rejections[i].has_cause
				? look_up(mobility_causes, ARRAY_SIZE(mobility_causes), nas.data[2])
				: "authentication failed",
		};
	}
	return (struct nas_rejection){ NULL, NULL };
}
