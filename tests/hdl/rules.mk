# The unit tests of the whole kernel and its driver link the model.
CARD_TESTS := $(patsubst %.c,$(OUT)/%,$(wildcard tests/unit/fpga/test_*.c))

$(CARD_TESTS): $(call objects,sim/card/testbed.c) $(CARD_MODEL)
$(CARD_TESTS): private UNIT_LIBS += $(DRIVERS_LIB) $(DRIVERS_LIBS) $(CARD_MODEL_LIBS)

# The same test of equivalence, on the kernel as fpga/ecp5 builds it. Not part of `make test`.
$(ECP5)/test_equivalence: private LIBS = $(DRIVERS_LIBS) $(CARD_MODEL_LIBS) -lcmocka
$(ECP5)/test_equivalence: $(call objects,sim/card/testbed.c \
		$(addprefix tests/unit/fpga/,test_equivalence.c reference.c traffic.c)) \
		$(DRIVERS_LIB) $(CARD_MODEL)
	$(LINK)

.PHONY: test-ecp5

test-ecp5:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(CARD_PACKAGES)) libcmocka-dev
	@$(MAKE) $(JOBS) CARD=$(ECP5)/card CARD_PARAMETERS='$(ECP5_PARAMETERS)' $(ECP5)/test_equivalence
	@$(ECP5)/test_equivalence

# One simulator holds every module, each with ports of its own, so there is one build for all.
HDL := build/hdl
HDL_SIMULATOR := $(HDL)/Vtop
HDL_MODULES := $(wildcard fpga/rtl/*/*.sv) fpga/rtl/packet_path.sv
COCOTB = $(VENV)/bin/cocotb-config

# cocotb embeds Python.
TEST_PACKAGES += libpython3-dev
TEST_PREREQUISITES += $(HDL_SIMULATOR)

$(HDL)/benches.sv: tests/hdl/harnesses.py $(HDL_MODULES)
	@mkdir -p $(@D) && $(PYTHON) $^ >$@

$(HDL)/verilated/.made: $(RTL) $(HDL)/benches.sv
	@rm -rf $(@D) && mkdir -p $(@D) && echo "  VERILATOR benches"
	@$(VERILATE) --vpi --prefix Vtop --top-module benches -Mdir $(@D) $^
	@touch $@

$(HDL)/benches.o: $(HDL)/verilated/.made tests/hdl/requirements.txt
	$(call compile_together,$(<D)/*.cpp $$($(COCOTB) --share)/lib/verilator/verilator.cpp,-I$(<D))

$(HDL_SIMULATOR): $(HDL)/benches.o $(VERILATOR_RUNTIME)
	@echo "  LD   $@" && cocotb=$$($(COCOTB) --lib-dir) && \
		$(CXX) -o $@ $^ -L$$cocotb -Wl,-rpath,$$cocotb -lcocotbvpi_verilator $(VERILATOR_LIBS)

# Stands in for XRT's two libraries.
XRT_ON_MODEL := $(HDL)/xrt/libxrt_coreutil.so.2

TEST_PACKAGES += libxrt-dev uuid-dev
TEST_PREREQUISITES += $(XRT_ON_MODEL)

$(CARD)/obj/tests/hdl/% $(OUT)/obj/tests/hdl/%: CPPFLAGS += -isystem /usr/include/xrt

$(XRT_ON_MODEL): $(CARD)/obj/tests/hdl/xrt_on_model.o $(CARD_BOARD)
	$(LINK_SHARED) && ln -sf $(@F) $(@D)/libxrt_core.so.2
