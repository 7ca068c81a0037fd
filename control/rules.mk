CONTROL_LIB := $(OUT)/lib/libcontrol.a
CONTROL_LIBS :=

$(CONTROL_LIB): $(call objects,$(call sources,control))
PROGRAMS += $(CONTROL_LIB)

include $(wildcard control/*/rules.mk)
