/*
 * The asn1c runtime misreads unknown SEQUENCE additions, and refuses unknown alternatives and
 * enumeration values. Generated descriptors name these decoders in place of its own.
 */
#pragma once

#include <asn_application.h>

per_type_decoder_f asn1c_decode_sequence;
/* An unknown alternative leaves the CHOICE with nothing present. */
per_type_decoder_f asn1c_decode_choice;
/* Unknown values follow on from the root. */
per_type_decoder_f asn1c_decode_enumerated;
