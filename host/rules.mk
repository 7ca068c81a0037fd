BUILD_PACKAGES += libusrsctp-dev

# Everything but the programs' main files, for the simulator and the tests too.
HOST_LIB := $(OUT)/lib/libhost.a
HOST_LIBS := -lusrsctp -pthread

$(HOST_LIB): $(call objects,$(filter-out %/main.c,$(call sources,host)))
PROGRAMS += $(HOST_LIB)
