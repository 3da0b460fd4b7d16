#include "scheme/basis.h"

#include <math.h>

Wide legendre(int n, Wide x) {
    Wide before = 0, now = 1;
    for (int i = 0; i < n; i++) {
        Wide next = ((2 * i + 1) * x * now - i * before) / (i + 1);
        before = now, now = next;
    }
    return now;
}

Wide legendre_slope(int n, Wide x) {
    Wide slope = 0;
    for (int i = n - 1; i >= 0; i -= 2) slope += (2 * i + 1) * legendre(i, x);
    return slope;
}

Quadrature gauss_rule(Arena *arena, int count) {
    Quadrature rule = {count, NEW(arena, Wide, count), NEW(arena, Wide, count)};
    for (int q = 0; 2 * q < count; q++) {
        Wide x = 2 * q + 1 == count ? 0 : (float)cos(M_PI * (q + 0.75) / (count + 0.5));
        for (int pass = 0; pass < 8; pass++) x -= legendre(count, x) / legendre_slope(count, x);
        Wide slope = legendre_slope(count, x);
        rule.node[q] = -x;
        rule.node[count - 1 - q] = x;
        rule.weight[q] = rule.weight[count - 1 - q] = 2 / ((1 - x * x) * slope * slope);
    }
    return rule;
}

/* The control volumes: the whole cell for LDG. */
typedef struct {
    Arena *arena;
    int modes, volumes;
    Wide face[MAX_DEGREE + 2];
    Matrix from_means; /* SV: the modes, from the means over the volumes */
} Partition;

/* A Gauss rule on each volume. */
static Quadrature composite_rule(const Partition *cell, int count) {
    Quadrature one = gauss_rule(cell->arena, count), all = {.count = count * cell->volumes};
    all.node = NEW(cell->arena, Wide, all.count);
    all.weight = NEW(cell->arena, Wide, all.count);
    for (int q = 0; q < all.count; q++) {
        Wide low = cell->face[q / count], high = cell->face[q / count + 1];
        all.node[q] = (low + high) / 2 + (high - low) / 2 * one.node[q % count];
        all.weight[q] = (high - low) / 2 * one.weight[q % count];
    }
    return all;
}

/* What mode i gains from a unit of mass in a volume. */
static Wide volume_gain(const Partition *cell, int i, int volume) {
    return AT(cell->from_means, i, volume) / (cell->face[volume + 1] - cell->face[volume]);
}

static Matrix projection(const Partition *cell, Quadrature rule, int columns) {
    Matrix project = matrix_zero(cell->arena, cell->modes, columns);
    for (int i = 0; i < cell->modes; i++)
        for (int q = 0; q < rule.count; q++)
            AT(project, i, q) =
                rule.weight[q] * (cell->volumes > 1
                                      ? volume_gain(cell, i, q * cell->volumes / rule.count)
                                      : (i + 0.5) * legendre(i, rule.node[q]));
    return project;
}

static Partition partition_of(const Problem *problem) {
    Partition cell = {problem->graph->arena, problem->degree + 1, 1, {-1, 1}};
    if (problem->space != SPACE_SV) return cell;
    cell.volumes = cell.modes;
    Quadrature gauss = gauss_rule(cell.arena, problem->degree);
    for (int i = 0; i < problem->degree; i++)
        cell.face[i + 1] =
            problem->partition.count ? 2 * (Wide)problem->partition.item[i] - 1 : gauss.node[i];
    /* Decimal faces such as 0.1 and 0.9 are mirror images only up to rounding. */
    for (int i = 1; 2 * i < cell.volumes; i++)
        if (wide_abs(cell.face[i] + cell.face[cell.volumes - i]) < 1e-15)
            cell.face[cell.volumes - i] = -cell.face[i];
    cell.face[cell.volumes] = 1;
    Quadrature rule = composite_rule(&cell, cell.modes);
    Matrix means = matrix_zero(cell.arena, cell.modes, cell.modes);
    for (int q = 0; q < rule.count; q++)
        for (int n = 0, v = q / cell.modes; n < cell.modes; n++)
            AT(means, v, n) +=
                rule.weight[q] * legendre(n, rule.node[q]) / (cell.face[v + 1] - cell.face[v]);
    matrix_invert(cell.arena, means, &cell.from_means);
    return cell;
}

static Matrix values_at(const Partition *cell, const Wide *point, int count) {
    Matrix values = matrix_zero(cell->arena, count, cell->modes);
    for (int q = 0; q < count; q++)
        for (int n = 0; n < cell->modes; n++) AT(values, q, n) = legendre(n, point[q]);
    return values;
}

static double *rounded(Arena *arena, Wide *wide, int count) {
    return matrix_row(arena, (Matrix){1, count, wide}, 0);
}

static void set_derivative(Basis *basis, const Partition *cell, Quadrature rule) {
    basis->weak = matrix_zero(cell->arena, cell->modes, basis->points);
    Matrix lift = matrix_zero(cell->arena, 2, cell->modes);
    bool volumes = cell->volumes > 1;
    for (int i = 0; i < cell->modes; i++) {
        AT(lift, 0, i) = volumes ? 2 * volume_gain(cell, i, 0) : (2 * i + 1) * legendre(i, -1);
        AT(lift, 1, i) = volumes ? 2 * volume_gain(cell, i, cell->volumes - 1) : 2 * i + 1;
        for (int q = 0; q < rule.count && !volumes; q++)
            AT(basis->weak, i, q) = -(2 * i + 1) * rule.weight[q] * legendre_slope(i, rule.node[q]);
        for (int v = 1; v < cell->volumes; v++)
            AT(basis->weak, i, rule.count + v - 1) =
                2 * (volume_gain(cell, i, v - 1) - volume_gain(cell, i, v));
    }
    basis->stiffness = matrix_product(cell->arena, basis->weak, basis->values);
    basis->lifts = lift;
    for (int end = 0; end < 2; end++) basis->lift[end] = matrix_row(cell->arena, lift, end);
}

Basis basis_create(const Problem *problem) {
    Arena *arena = problem->graph->arena;
    Partition cell = partition_of(problem);
    Quadrature rule =
        composite_rule(&cell, cell.volumes > 1 ? problem->quadrature / 2 + 1 : problem->quadrature);
    int given = problem->interpolate_at.count;
    Basis basis = {.modes = cell.modes, .inner = rule.count + cell.volumes - 1};
    basis.points = basis.inner + 2 + given;

    Wide *point = NEW(arena, Wide, basis.points), *nodes = point + basis.inner + 2;
    basis.share = NEW(arena, double, basis.points);
    for (int q = 0; q < rule.count; q++)
        point[q] = rule.node[q], basis.share[q] = (double)(rule.weight[q] / 2);
    for (int v = 1; v < cell.volumes; v++) point[rule.count + v - 1] = cell.face[v];
    point[basis.inner] = -1, point[basis.inner + 1] = 1;
    for (int q = 0; q < given; q++) nodes[q] = problem->interpolate_at.item[q];
    basis.point = rounded(arena, point, basis.points);
    basis.values = values_at(&cell, point, basis.points);
    basis.source = basis.project = projection(&cell, rule, basis.points);
    set_derivative(&basis, &cell, rule);

    if (given) {
        basis.initial = (Fit){given, rounded(arena, nodes, given)};
        matrix_invert(arena, values_at(&cell, nodes, given), &basis.initial.modes);
        basis.source = matrix_zero(arena, cell.modes, basis.points);
        for (int i = 0; i < cell.modes; i++)
            for (int q = 0; q < given; q++)
                AT(basis.source, i, basis.inner + 2 + q) = AT(basis.initial.modes, i, q);
    } else {
        Quadrature fine = composite_rule(&cell, problem->degree + 6);
        basis.initial = (Fit){fine.count, rounded(arena, fine.node, fine.count),
                              projection(&cell, fine, fine.count)};
    }
    return basis;
}
