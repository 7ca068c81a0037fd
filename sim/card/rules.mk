# The simulated card. It is not part of `all`, which needs no Verilator, and it is never built with
# sanitizers: the daemon of either kind loads the same file.

CARD := build/card
CARD_LIBRARY := build/bin/libhnbgw-card.so
# Overrides of the kernel's parameters, as NAME=VALUE, for a build into another CARD folder.
CARD_PARAMETERS :=
CARD_PACKAGES := verilator g++ zlib1g-dev
# The model and what it needs, for any program to link.
CARD_MODEL := $(CARD)/model.o $(CARD)/kernel.o $(CARD)/kernel-start.o $(VERILATOR_RUNTIME)
CARD_MODEL_LIBS := -lstdc++ -lm $(VERILATOR_LIBS)

TEST_PACKAGES += $(CARD_PACKAGES)

$(CARD)/verilated/.made: $(RTL) sim/card/model.vlt
	@rm -rf $(@D) && mkdir -p $(@D) && echo "  VERILATOR $(RTL_TOP)"
	@$(VERILATE) --prefix Vcard --top-module $(RTL_TOP) -Mdir $(@D) --timescale 1ps/1ps \
		--trace-fst --trace-depth 2 --trace-structs $(CARD_PARAMETERS:%=-G%) \
		sim/card/model.vlt $(RTL)
	@touch $@

# Only what runs in every clock is worth the optimiser's time.
$(CARD)/kernel.o: $(CARD)/verilated/.made
	$(call compile_together,$$(ls $(<D)/*.cpp | grep -v -e Slow -e Trace -e Syms),-O1)

$(CARD)/kernel-start.o: $(CARD)/verilated/.made
	$(call compile_together,$$(ls $(<D)/*.cpp | grep -e Slow -e Trace -e Syms),-O0)

$(CARD)/model.o: sim/card/model.cpp sim/card/model.h $(CARD)/verilated/.made \
		| build/include/sim/.linked
	@echo "  CXX  $<"
	@$(VERILATED_CXX) -O1 -Wall -Wextra -Werror -Ibuild/include/sim -isystem $(CARD)/verilated \
		-c -o $@ $<

SPLICE_OBJECT := $(CARD)/splice.bpf.o
sim_CPPFLAGS += '-DSPLICE_OBJECT="$(SPLICE_OBJECT)"'

$(SPLICE_OBJECT): sim/card/splice.bpf.c sim/card/splice.h | build/include/sim/.linked
	@mkdir -p $(@D) && echo "  BPF  $<"
	@$(or $(CLANG),clang) -target bpf $(LANGUAGE) -Ibuild/include/sim -ffreestanding \
		-idirafter /usr/include/$(shell $(CC) -print-multiarch) -Wall -Werror -O2 -g -c -o $@ $<

# C that goes into a shared object, from any room.
$(CARD)/obj/%.o: %.c | build/include/tests/.linked
	@mkdir -p $(@D) && echo "  CC   $<"
	@$(CC) $(call room_flags,tests) $(sim_CPPFLAGS) $(CPPFLAGS) $(WARNINGS) -O2 -g -fPIC -MMD -MP \
		-c -o $@ $<

$(CARD)/obj/sim/card/splice.o: $(SPLICE_OBJECT)

CARD_BOARD := $(CARD)/obj/sim/card/board.o $(CARD)/obj/drivers/fpga/ports.o $(CARD_MODEL)
LINK_SHARED = @mkdir -p $(@D) && echo "  LD   $@" && $(CC) -shared $(LINK_FLAGS) -Wl,-z,defs \
	-Wl,-Bsymbolic -Wl,--exclude-libs,ALL -o $@ $^ $(CARD_MODEL_LIBS)

$(CARD_LIBRARY): $(CARD)/obj/sim/card/bus.o $(CARD)/obj/sim/card/splice.o $(CARD_BOARD)
	$(LINK_SHARED) -lbpf

# The other programs that load it.
CARD_LINKS := $(patsubst %,build/%/libhnbgw-card.so,sanitize/bin sanitize/bench bench)

$(CARD_LINKS): $(CARD_LIBRARY)
	@mkdir -p $(@D) && ln -sfr $< $@

TEST_PREREQUISITES += $(CARD_LINKS)

$(OUT)/bench/fpga-cycles: private LIBS = $(DRIVERS_LIBS) $(CARD_MODEL_LIBS)
$(OUT)/bench/fpga-cycles: $(call objects,sim/card/benchmark.c sim/card/testbed.c) $(DRIVERS_LIB) \
		$(CARD_MODEL)
	$(LINK)

.PHONY: card bench-fpga

BENCHMARKS += bench-fpga

bench-fpga: card
	@$(MAKE) $(JOBS) $(OUT)/bench/fpga-cycles
	@$(OUT)/bench/fpga-cycles

card:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(CARD_PACKAGES))
	@$(MAKE) $(JOBS) all $(CARD_LINKS)

-include $(shell find $(CARD)/obj -name '*.d' 2>/dev/null)
