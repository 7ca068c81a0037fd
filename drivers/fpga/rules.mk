# XRT and the simulated card are loaded at run time, so the build needs neither.
DRIVER_BACKENDS += fpga_backend fpga_sim_backend
DRIVERS_LIBS += -ldl
