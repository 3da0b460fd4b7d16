/* A program, unlike a library, can do without OpenBLAS's threads altogether. */
#pragma once

/* A threaded BLAS would make the results depend on the number of cores. */
void ns_stop_blas_threads(void);
