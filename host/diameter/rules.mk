BUILD_PACKAGES += libfreediameter-dev

# Loaded only with broadband_policy.pcrf, so that no other installation needs freeDiameter.
DIAMETER_PLUGIN := $(OUT)/bin/libhnbgw-diameter.so

$(OUT)/obj/host/diameter/%.o: CPPFLAGS += -fPIC
$(DIAMETER_PLUGIN): private LIBS = -shared -lfdcore -lfdproto -pthread
$(DIAMETER_PLUGIN): $(call objects,$(call sources,host/diameter))
	$(LINK)

PROGRAMS += $(DIAMETER_PLUGIN)
