#include "papers/quick.h"
#include "support/support.h"

void add_tests(TCase *tests) { add_quick_tables(tests, "spectral-ein"); }
