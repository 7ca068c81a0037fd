BUILD_PACKAGES += libusrsctp-dev libyaml-dev libjansson-dev libsqlite3-dev libmicrohttpd-dev \
	nettle-dev libedit-dev libsystemd-dev

# Everything but the programs' main files, for the simulator and the tests too.
HOST_LIB := $(OUT)/lib/libhost.a
# Nothing of ours calls host/sctp/sha1.c, so the linker is told to take it.
HOST_LIBS := -Wl,--undefined=sctp_sha1_init -lusrsctp -lnettle \
	-lyaml -ljansson -lsqlite3 -lmicrohttpd -ledit -lsystemd -lm -pthread

$(HOST_LIB): $(call objects,$(filter-out %/main.c host/diameter/%,$(call sources,host)))
PROGRAMS += $(HOST_LIB)

$(OUT)/bin/hnbgw: private LIBS = $(HOST_LIBS) $(DRIVERS_LIBS) $(CONTROL_LIBS)
$(OUT)/bin/hnbgw: $(call objects,host/daemon/main.c) $(HOST_LIB) $(DRIVERS_LIB) $(CONTROL_LIB)
	$(LINK)

$(OUT)/bin/hnbgwctl: private LIBS = $(HOST_LIBS) $(DRIVERS_LIBS) $(CONTROL_LIBS)
$(OUT)/bin/hnbgwctl: $(call objects,host/cli/main.c) $(HOST_LIB) $(DRIVERS_LIB) $(CONTROL_LIB)
	$(LINK)

PROGRAMS += $(OUT)/bin/hnbgw $(OUT)/bin/hnbgwctl

include host/diameter/rules.mk
include host/install/rules.mk
