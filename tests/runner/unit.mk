# Each tests/unit/AREA/test_*.c is a cmocka program. The folder's other C files are its helpers.

UNIT_SOURCES := $(sort $(wildcard tests/unit/$(or $(AREA),*)/test_*.c))
UNIT_PROGRAMS := $(patsubst %.c,build/sanitize/%,$(UNIT_SOURCES))

tests_CPPFLAGS += $(sim_CPPFLAGS) $(host_CPPFLAGS) $(drivers_CPPFLAGS) $(control_CPPFLAGS)
tests_GENERATED += $(sim_GENERATED) $(host_GENERATED) $(drivers_GENERATED) $(control_GENERATED)

unit_helpers = $(filter-out $(dir $(1))test_%,$(wildcard $(dir $(1))*.c))

define unit_program
$(OUT)/$(1:.c=): $(call objects,$(1) $(call unit_helpers,$(1))) \
	$(SIM_LIB) $(HOST_LIB) $(DRIVERS_LIB) $(CONTROL_LIB)
	$$(LINK)
endef
$(foreach source,$(UNIT_SOURCES),$(eval $(call unit_program,$(source))))

$(OUT)/tests/unit/%: private LIBS = $(SIM_LIBS) $(HOST_LIBS) $(DRIVERS_LIBS) $(CONTROL_LIBS) \
	$(UNIT_LIBS) -lcmocka

.PHONY: unit unit-programs

unit-programs: $(UNIT_PROGRAMS)

unit:
	@$(MAKE) $(JOBS) SANITIZE=1 unit-programs
	@python3 tests/runner/run.py --unit $(UNIT_PROGRAMS)
