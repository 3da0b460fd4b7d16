MPI_SUITES := $(filter $(BUILD)/tests/mpi/%,$(SUITES))
$(MPI_SUITES): $(BUILD)/tests/mpi/launch.o
$(MPI_SUITES:=.counts): export OPTIMISE := -Og

# One suite at a time, as each starts more ranks than a small machine has cores.
.PHONY: test-mpi
test-mpi:
	@$(MAKE) -s $(PARALLEL) tools
	@$(MAKE) -j1 test ONLY=mpi/
