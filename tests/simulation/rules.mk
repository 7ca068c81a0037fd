#   make simulate [SEED=1] [SEEDS=10000]  the control plane in virtual time, under seeded faults

SIMULATION_PARTS = $(call objects,$(call sources,tests/simulation))
SEED ?= 1
SEEDS ?= 10000

$(OUT)/tests/simulation/%: private LIBS = $(SIM_LIBS) $(CONTROL_LIBS)
$(OUT)/tests/simulation/simulate: $(SIMULATION_PARTS) $(SIM_LIB) $(CONTROL_LIB)
	$(LINK)

# With one file of control/ replaced by a faulty copy, which the tests put there.
$(OUT)/tests/simulation/planted/%: $(OUT)/tests/simulation/planted/%.c $(SIMULATION_PARTS) \
	$(SIM_LIB) $(CONTROL_LIB)
	@$(CC) $(call room_flags,control) $(CFLAGS) $(MODE_FLAGS) -o $@ $^ $(LIBS)

TEST_PREREQUISITES += build/tests/simulation/simulate
unit-programs: build/sanitize/tests/simulation/simulate

.PHONY: simulate
simulate: $(OUT)/tests/simulation/simulate
	@$< $(SEED) $(SEEDS)
