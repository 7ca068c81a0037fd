#include <stdio.h>

#include "control/base/text.h"
#include "tests/simulation/world.h"

#define FIRST_PORT 2000
#define SS_DISCRIMINATOR 0x0b

imsi_id subscriber_imsi(unsigned subscriber)
{
	char digits[IMSI_MAX_DIGITS + 1];
	imsi_id imsi = 0;

	snprintf(digits, sizeof(digits), "00101%010u", subscriber);
	imsi_parse(digits, &imsi);
	return imsi;
}

unsigned subscriber_of_imsi(imsi_id imsi)
{
	unsigned subscriber = 0;

	for (unsigned digit = 5; imsi && digit < IMSI_MAX_DIGITS; digit++)
		subscriber = subscriber * 10 + imsi_digit(imsi, digit);
	return subscriber;
}

struct transport subscriber_transport(unsigned subscriber, enum cn_domain domain,
				      struct ip_address address)
{
	return (struct transport){ address, FIRST_PORT + 2 * subscriber, domain == DOMAIN_PS };
}

unsigned subscriber_of_destination(const struct leg_destination *destination)
{
	return ((destination->teid ? destination->teid : destination->port) - FIRST_PORT) / 2;
}

struct bytes subscriber_nas(unsigned subscriber, uint8_t buffer[4])
{
	store_be32(buffer, SS_DISCRIMINATOR << 24 | subscriber);
	return bytes_of(buffer, 4);
}

unsigned subscriber_of_nas(struct bytes nas)
{
	return nas.size == 4 ? load_be24(nas.data + 1) : 0;
}
