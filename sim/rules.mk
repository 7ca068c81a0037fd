BUILD_PACKAGES += libjansson-dev libpcap-dev nettle-dev

# The simulator but for its main file. The card and the benchmarks have rules of their own.
SIM_LIB := $(OUT)/lib/libsim.a
SIM_LIBS := -ljansson -lpcap -lnettle

$(SIM_LIB): $(call objects,$(filter-out sim/main.c sim/bench/% sim/card/%,$(call sources,sim)))

$(OUT)/bin/hnbgw-sim: LIBS = $(SIM_LIBS) $(HOST_LIBS) $(DRIVERS_LIBS) $(CONTROL_LIBS)
$(OUT)/bin/hnbgw-sim: $(call objects,sim/main.c) $(SIM_LIB) $(HOST_LIB) $(DRIVERS_LIB) \
	$(CONTROL_LIB)
	$(LINK)
PROGRAMS += $(OUT)/bin/hnbgw-sim

include $(wildcard sim/*/rules.mk)
