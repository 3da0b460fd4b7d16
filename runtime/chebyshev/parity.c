#include "chebyshev/axis.h"

void ns_cheb_fold(const ns_cheb_axis *axis, const double *restrict line, double *restrict even,
                  double *restrict odd) {
    int n = axis->degree, middle = n / 2;
    for (int i = 0; i <= middle; i++) {
        even[i] = line[i] + line[n - i];
        odd[i] = line[i] - line[n - i];
    }
    for (int s = 1; s <= axis->slots[0]; s++) {
        double image = (s % 2 ? -1 : 1) * line[ns_cheb_end(axis, 1, s)];
        even[middle + s] = line[n + s] + image;
        odd[middle + s] = line[n + s] - image;
    }
}

void ns_cheb_unfold(const ns_cheb_axis *axis, const double *restrict even,
                    const double *restrict odd, double *restrict line) {
    int n = axis->degree, middle = n / 2;
    for (int i = 0; i <= middle; i++) line[i] = (even[i] + odd[i]) / 2;
    for (int i = 0; i <= middle; i++) line[n - i] = (even[i] - odd[i]) / 2;
    for (int s = 1; s <= axis->slots[0]; s++) {
        line[n + s] = (even[middle + s] + odd[middle + s]) / 2;
        line[ns_cheb_end(axis, 1, s)] = (s % 2 ? -1 : 1) * (even[middle + s] - odd[middle + s]) / 2;
    }
}

void ns_cheb_fold_map(const ns_cheb_axis *axis, ns_matrix map, const ns_matrix *part) {
    for (int i = 0; i < ns_cheb_half(axis); i++) {
        double *even = ns_row(part[0], i), *odd = ns_row(part[1], i);
        ns_cheb_fold(axis, ns_row(map, ns_cheb_unfolded(axis, i)), even, odd);
        /* The middle node is its own image, so a part holds it twice. */
        for (int j = 0; j < part[0].columns && 2 * ns_cheb_unfolded(axis, i) == axis->degree; j++)
            even[j] /= 2, odd[j] /= 2;
    }
}
