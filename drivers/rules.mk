DRIVERS_LIB := $(OUT)/lib/libdrivers.a
DRIVERS_LIBS :=
# The operations tables of this build. A back end's own rules.mk adds its.
DRIVER_BACKENDS := software_backend direct_backend

DRIVER_RULES := $(wildcard drivers/*/rules.mk)
include $(DRIVER_RULES)

drivers_CPPFLAGS += '-DDRIVER_BACKENDS(X)=$(foreach table,$(DRIVER_BACKENDS),X($(table)))'
$(call objects,drivers/core/backends.c): drivers/rules.mk $(DRIVER_RULES)

$(DRIVERS_LIB): $(call objects,$(call sources,drivers))
PROGRAMS += $(DRIVERS_LIB)
