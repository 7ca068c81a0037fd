BUILD_PACKAGES += libmnl-dev
DRIVERS_LIBS += -lmnl
