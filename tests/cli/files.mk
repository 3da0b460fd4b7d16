FILE_SUITES := $(filter $(BUILD)/tests/cli/% $(BUILD)/tests/mpi/% $(BUILD)/tests/notation/% $(BUILD)/tests/pitfalls/% $(BUILD)/tests/resolution/auto%,$(SUITES))
$(FILE_SUITES): $(BUILD)/tests/cli/files.o
$(FILE_SUITES): private TEST_LIBS += -lnetcdf
