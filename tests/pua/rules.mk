# pycrate has no PUA, so Erlang's asn1 encodes it for the tests.

TEST_PACKAGES += erlang-base erlang-asn1
TEST_PREREQUISITES += build/tests/pua/PUA.beam

build/tests/pua/PUA.beam: tests/pua/PUA.asn
	@mkdir -p $(@D) && echo "  ERLC $<" && erlc -bper -o $(@D) $<
