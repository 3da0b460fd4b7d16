$(filter %/algebra_test %/print_test,$(SUITES)): $(BUILD)/tests/expr/sample.o
