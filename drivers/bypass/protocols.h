/* What tells the gateway's packets from others. Compiles for user space and for BPF. */
#pragma once

#include "dataplane/frame.h"

#define IP_PROTOCOL_ICMP 1
#define IP_PROTOCOL_ICMPV6 58
#define IP_PROTOCOL_SCTP 132

#define IPV6_HOP_BY_HOP 0
#define IPV6_FRAGMENT 44
#define IPV6_DESTINATION_OPTIONS 60
#define IPV6_EXTENSION_UNIT 8
#define IPV6_EXTENSIONS_MAX 4
#define IPV6_FRAGMENT_MASK 0xfff9 /* the offset, and more fragments */

#define ICMP_ECHO_REPLY 0
#define ICMP_ECHO_REQUEST 8
#define ICMPV6_ECHO_REQUEST 128
#define ICMPV6_ECHO_REPLY 129
#define ICMPV6_SOLICITATION 135
#define ICMPV6_ADVERTISEMENT 136

DATAPLANE_INLINE bool ipv6_is_extension(uint8_t protocol)
{
	return protocol == IPV6_HOP_BY_HOP || protocol == IPV6_DESTINATION_OPTIONS ||
	       protocol == IPV6_FRAGMENT;
}
