ifndef RIG
include sim/bench/rules.mk
endif
