/* Linked into a solver with --wrap, this reports each dense factorisation on standard error. */
#include <lapacke.h>
#include <stdio.h>

/* NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp): the linker's names. */
__typeof__(LAPACKE_dgesv) __real_LAPACKE_dgesv, __wrap_LAPACKE_dgesv;

lapack_int __wrap_LAPACKE_dgesv(int layout, lapack_int n, lapack_int columns, double *a,
                                lapack_int a_stride, lapack_int *pivot, double *b,
                                lapack_int b_stride) {
    fputs("factorisation\n", stderr);
    return __real_LAPACKE_dgesv(layout, n, columns, a, a_stride, pivot, b, b_stride);
}
/* NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp) */
