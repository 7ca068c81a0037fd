# Each top-level folder is a room with its own rules.mk. This file holds what they share.
#
#   make              the programs, in build/bin
#   make SANITIZE=1   the same under ASan and UBSan, in build/sanitize/bin
#   make demo | test | bench

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
.DEFAULT_GOAL := all

ifeq ($(origin CC),default)
CC := gcc
endif

ifdef FUZZ
override CC := clang
OUT := build/fuzz
CFLAGS ?= -O1 -g
MODE_FLAGS := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
else ifdef SANITIZE
OUT := build/sanitize
CFLAGS ?= -O1 -g
MODE_FLAGS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
else
OUT := build
CFLAGS ?= -O2 -g
MODE_FLAGS := -D_FORTIFY_SOURCE=2 -fstack-protector-strong -fstack-clash-protection
endif

LANGUAGE := -std=gnu11 -D_GNU_SOURCE
WARNINGS := -Wall -Wextra -Werror -Wshadow -Wformat=2 -Wvla -Wundef -Wstrict-prototypes \
	-Wmissing-prototypes -Wwrite-strings
LINK_FLAGS := -Wl,-z,relro,-z,now -Wl,--as-needed

# What each room may include. The compiler's search path holds links to these and nothing else.
ROOMS := dataplane drivers control host sim tests
dataplane_SEES := dataplane
drivers_SEES := drivers dataplane
control_SEES := control drivers/ring $(addprefix dataplane/,address.h leg.h iuup.h octets.h)
host_SEES := host control drivers dataplane
sim_SEES := sim host control drivers dataplane fpga
tests_SEES := tests $(sim_SEES)

# $(call sources,FOLDER): the C files below FOLDER that are compiled for the host.
sources = $(sort $(shell find $(1) -name '*.c' ! -name '*.bpf.c' 2>/dev/null))
# $(call objects,SOURCES)
objects = $(patsubst %.c,$(OUT)/obj/%.o,$(1))
# $(call room_flags,ROOM): how to parse a file of that room. A room adds to it by ROOM_CPPFLAGS.
room_flags = $(LANGUAGE) -Ibuild/include/$(1) $($(1)_CPPFLAGS)
room_of = $(firstword $(subst /, ,$(1)))
# The recipe that links a program from its prerequisites and the libraries in its own LIBS.
LINK = @mkdir -p $(@D) && echo "  LD   $@" && \
	$(CC) $(CFLAGS) $(MODE_FLAGS) $(LINK_FLAGS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^) $(LIBS)

# A room's rules.mk adds to these.
PROGRAMS :=
BUILD_PACKAGES := gcc libc6-dev pkg-config
TEST_PACKAGES :=

include $(wildcard control/rules.mk drivers/rules.mk fpga/rules.mk host/rules.mk sim/rules.mk \
	tests/rules.mk)

.PHONY: all clean
all: $(PROGRAMS)

clean:
	rm -rf build

build/include/%/.linked: Makefile
	@rm -rf $(@D)
	@$(foreach path,$($*_SEES),mkdir -p $(dir $(@D)/$(path)) && \
		ln -sr $(path) $(@D)/$(path) &&) touch $@

# ROOM_GENERATED names the headers that must exist before that room compiles.
define compile_room
$(OUT)/obj/$(1)/%.o: $(1)/%.c | build/include/$(1)/.linked $($(1)_GENERATED)
	@mkdir -p $$(@D) && echo "  CC   $$<"
	@$$(CC) $$(call room_flags,$(1)) $$(CPPFLAGS) $$(WARNINGS) $$(CFLAGS) $$(MODE_FLAGS) \
		-MMD -MP -c -o $$@ $$<
endef
$(foreach room,$(ROOMS),$(eval $(call compile_room,$(room))))

$(OUT)/lib/%.a:
	@mkdir -p $(@D) && rm -f $@ && $(AR) rcs $@ $^

-include $(shell find $(OUT)/obj -name '*.d' 2>/dev/null)
