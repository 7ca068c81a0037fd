# The RTL, its generated package, and how to compile it with Verilator.

RTL_TOP := hnbgw_kernel
RTL_ABI := build/fpga/abi.sv
# Packages first.
RTL := $(RTL_ABI) fpga/rtl/pkt.sv $(sort $(wildcard fpga/rtl/*/*.sv)) fpga/rtl/packet_path.sv \
	fpga/rtl/$(RTL_TOP).sv

build/fpga/generate: fpga/layout/generate.c | build/include/drivers/.linked
	@mkdir -p $(@D) && echo "  CC   $<"
	@$(CC) $(LANGUAGE) -Ibuild/include/drivers $(WARNINGS) -MMD -MP -o $@ $<

$(RTL_ABI): build/fpga/generate
	@$< >$@

VERILATE := verilator --cc --x-initial unique --output-split 0
VERILATOR_INCLUDE = $(shell verilator --getenv VERILATOR_ROOT)/include
VERILATED_CXX = $(CXX) -std=gnu++17 -fPIC -isystem $(VERILATOR_INCLUDE) \
	-isystem $(VERILATOR_INCLUDE)/vltstd
VERILATOR_RUNTIME := build/fpga/verilator-runtime.o
VERILATOR_LIBS := -lz -pthread

# $(call compile_together,FILES,FLAGS): as one unit, since Verilator's headers cost a second each time.
compile_together = @mkdir -p $(@D) && echo "  CXX  $@" && printf '\#include "%s"\n' $(1) | \
	$(VERILATED_CXX) $(2) -w -x c++ -c -o $@ -

$(VERILATOR_RUNTIME):
	$(call compile_together,verilated.cpp verilated_dpi.cpp verilated_threads.cpp \
		verilated_vpi.cpp verilated_fst_c.cpp,-O0)

LINT_CHECKS += build/lint/verilator build/lint/layout-generator

build/lint/verilator: $(RTL)
	$(call check,verilator --lint-only -Wall --top-module $(RTL_TOP) $(RTL))

build/lint/layout-generator: fpga/layout/generate.c build/fpga/generate .clang-tidy
	$(call check,clang-tidy --quiet $< -- $(LANGUAGE) -Ibuild/include/drivers 2>/dev/null)

-include build/fpga/generate.d
include fpga/synth/rules.mk fpga/ecp5/rules.mk fpga/vitis/rules.mk
