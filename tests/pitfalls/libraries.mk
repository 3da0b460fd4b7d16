$(BUILD)/tests/pitfalls/libraries_test.o: private TEST_FLAGS += -fopenmp
