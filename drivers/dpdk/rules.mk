# DPDK is optional. The plug-in is built if its headers are there, and loaded only if it is used.
DRIVER_BACKENDS += dpdk_backend
DRIVERS_LIBS += -ldl
DRIVER_PLUGIN_FOLDERS += drivers/dpdk/plugin
TEST_PACKAGES += libdpdk-dev

DPDK_PLUGIN := $(OUT)/bin/libhnbgw-dpdk.so
DPDK_OBJECTS := $(call objects,$(call sources,drivers/dpdk/plugin))
DPDK_CPPFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags libdpdk 2>/dev/null))
DPDK_LIBS = $(shell pkg-config --libs libdpdk) -lmnl -pthread

# A frame's IP header is not aligned, which every CPU that DPDK runs on allows.
DPDK_CODE_FLAGS := -fPIC -fvisibility=hidden -fno-strict-aliasing -fno-sanitize=alignment
$(OUT)/obj/drivers/dpdk/plugin/%: CPPFLAGS += $(DPDK_CPPFLAGS) -DALLOW_EXPERIMENTAL_API
$(OUT)/obj/drivers/dpdk/plugin/%.o: MODE_FLAGS += $(DPDK_CODE_FLAGS)

$(DPDK_PLUGIN): private LIBS = -shared $(DPDK_LIBS)
$(DPDK_PLUGIN): $(DPDK_OBJECTS)
	$(LINK)

ifneq ($(DPDK_CPPFLAGS),)
PROGRAMS += $(DPDK_PLUGIN)
endif
