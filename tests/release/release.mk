RELEASE_SUITES := $(filter $(BUILD)/tests/release/%,$(SUITES))
$(RELEASE_SUITES): $(BUILD)/tests/cli/files.o
$(RELEASE_SUITES): private TEST_LIBS += -lnetcdf
