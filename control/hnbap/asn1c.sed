# Fits the output of asn1c 0.9.28, which knows only unaligned PER, to the aligned-PER runtime.
s/uper/aper/g
s/ASN__CTFAIL/_ASN_CTFAIL/
/td->check_constraints *=/d
s/return td->check_constraints\(td, sptr, ctfailcb, app_key\)/return 0/

# A descriptor has slots for unaligned PER before those for aligned PER.
s/^\t[A-Za-z0-9_]+_decode_aper,$/\t0, 0,\n&/

# Types with an extension marker go through asn1c_extensions.c.
s/\bSEQUENCE_decode_aper\b/asn1c_decode_sequence/
s/\bCHOICE_decode_aper\b/asn1c_decode_choice/
s/asn_DEF_NativeEnumerated\.aper_decoder/asn1c_decode_enumerated/
