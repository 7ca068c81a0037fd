#   make codec [ARGS='-k rua']  our codecs against pycrate, on random values

CODEC_PROBE := build/sanitize/tests/codec/probe

$(OUT)/tests/codec/probe: private LIBS = $(CONTROL_LIBS)
$(OUT)/tests/codec/probe: $(call objects,$(call sources,tests/codec)) $(CONTROL_LIB)
	$(LINK)

unit-programs: $(CODEC_PROBE)

.PHONY: codec
codec:
	@$(MAKE) $(JOBS) SANITIZE=1 $(CODEC_PROBE)
	@$(PYTHON) -m pytest tests/codec $(ARGS)
