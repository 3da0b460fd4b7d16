/* What the spaces made of cells share: meshes, polynomials, the limiter's scaling, the mollifier.
 */
#pragma once

#include "space/space.h"

/* mesh.c */
/* Allocates the cells + 1 faces along an axis, and lowers space->at.h to its smallest width. */
ns_status ns_mesh_faces(ns_space *space, int axis, double **faces);
/* The cell that holds x; on a face, the one to its right, if there is one. */
int ns_find_cell(const double *faces, int cells, double x);
void ns_gauss_rule(int count, double *node, double *weight);
/* P_0(x) to P_(count - 1)(x). */
void ns_legendre(int count, double x, double *value);

/* Keeps divisions finite in empty cells. */
#define NS_NEGLIGIBLE 1e-200

/* The limiter of Zhang and Shu (2010): what a cell's deviation from its mean is multiplied by, so
 * that it is nowhere negative. `dip` is the least deviation. Rounding must not undo that. */
static inline double ns_limiter_scale(double mean, double dip) {
    double room = mean > NS_NEGLIGIBLE ? (1 - 1e-13) * mean : 0;
    return room + dip > 0 ? 1 : room / (NS_NEGLIGIBLE - dip);
}

/* mollifier.c: lines of an even grid, onto which c has been spread by B-splines. All sums are of
 * positive terms, so unlike an FFT they keep values many decades below the largest. Lines have
 * room for NS_BLOCK more numbers. */
/* Friedrichs' bump, at the square of the distance over its radius. */
static inline double ns_bump(double square) { return square < 1 ? exp(1 / (square - 1)) : 0; }
/* The radius, in nodes, that has the effect of `radius` once the splines have widened the bump. */
double ns_narrowed_radius(int dimension, double radius);
/* Fills the margins of `count` values: by wrapping round a period, or if that is 0 with zeros. */
void ns_fill_margins(double *line, int count, int period, int margin);
/* Adds the convolution with a symmetric kernel, which is given from its middle outwards. */
void ns_add_convolution(const double *kernel, int taps, const double *line, int count, double *out);
/* Raises out[i] to line[i]. */
void ns_raise_to(const double *line, int count, double *out);
