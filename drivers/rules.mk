DRIVERS_LIB := $(OUT)/lib/libdrivers.a
DRIVERS_LIBS :=
# The operations tables of this build. A back end's own rules.mk adds its.
DRIVER_BACKENDS := software_backend direct_backend

# Sources that become shared objects of their own.
DRIVER_PLUGIN_FOLDERS :=

DRIVER_RULES := $(wildcard drivers/*/rules.mk)
include $(DRIVER_RULES)

drivers_CPPFLAGS += '-DDRIVER_BACKENDS(X)=$(foreach table,$(DRIVER_BACKENDS),X($(table)))'
$(call objects,drivers/core/backends.c): drivers/rules.mk $(DRIVER_RULES)

$(DRIVERS_LIB): $(call objects,$(filter-out $(DRIVER_PLUGIN_FOLDERS:=/%),$(call sources,drivers)))
PROGRAMS += $(DRIVERS_LIB)
