# Each check leaves a stamp file when it passes, and runs again only when its inputs change.

lintable = $(sort $(shell find $(wildcard $(ROOMS) fpga) -name '$(1)'))
C_FILES := $(call lintable,*.c)
FORMATTED_FILES := $(C_FILES) $(call lintable,*.h) $(call lintable,*.cpp)
PYTHON_FILES := $(call lintable,*.py)
TYPED_FILES := $(filter-out tests/%,$(PYTHON_FILES))

# The stamps lie beside the objects, so CPPFLAGS set for $(OUT)/obj/FOLDER/% hold for both.
# fpga/ has no objects, and checks its one C file itself.
TIDY_STAMPS := $(patsubst %.c,$(OUT)/obj/%.tidy,\
	$(filter $(or $(FILES),%),$(filter-out fpga/%,$(C_FILES))))

LINT_CHECKS += build/lint/clang-format build/lint/ruff-check build/lint/ruff-format \
	$(if $(TYPED_FILES),build/lint/mypy) $(TIDY_STAMPS)

build/lint/clang-format: $(FORMATTED_FILES) .clang-format
	$(call check,clang-format --dry-run --Werror $(FORMATTED_FILES))

build/lint/ruff-check: $(PYTHON_FILES) .ruff.toml
	$(call check,$(VENV)/bin/ruff check --quiet $(PYTHON_FILES))

build/lint/ruff-format: $(PYTHON_FILES) .ruff.toml
	$(call check,$(VENV)/bin/ruff format --quiet --diff $(PYTHON_FILES))

build/lint/mypy: $(TYPED_FILES) .mypy.ini
	$(call check,$(VENV)/bin/mypy --no-error-summary $(TYPED_FILES))

BPF_TIDY_FLAGS = -target bpf -O2 -idirafter /usr/include/$(shell gcc -print-multiarch)
tidy_flags = $(call room_flags,$(call room_of,$<)) $(CPPFLAGS) \
	$(if $(filter %.bpf.c,$<),$(BPF_TIDY_FLAGS) $(BPF_CPPFLAGS))
# clang-tidy counts the warnings that it suppressed in system headers, even when told to be quiet.
tidy = clang $(tidy_flags) -MM -MP -MT $@ -MF $@.d $< && \
	{ report=$$(clang-tidy --quiet $< -- $(tidy_flags) 2>&1) || { echo "$$report"; false; }; }

define tidy_room
$(OUT)/obj/$(1)/%.tidy: $(1)/%.c .clang-tidy | build/include/$(1)/.linked $($(1)_GENERATED)
	$$(call check,$$(tidy))
endef
$(foreach room,$(ROOMS),$(eval $(call tidy_room,$(room))))

.PHONY: lint lint-checks

lint-checks: $(LINT_CHECKS)

lint:
	@$(MAKE) $(JOBS) --keep-going --output-sync lint-checks
