/* An operator's eigenvalues, with enough care to tell weak growth from round-off. */
#pragma once

#include "analyze/operator.h"

typedef struct {
    const Operator *op;
    int size;
    double theta;
    double complex *value; /* a real part that round-off could explain is not positive */
    double complex *right; /* the eigenvectors, column by column */
    /* Work space. */
    double complex *matrix, *left, *sharp;
    double *noise;
    Matrix real, imaginary;
    bool wide_is_current;
} Spectrum;

Spectrum spectrum_create(Arena *arena, const Operator *op);
void spectrum_compute(Spectrum *spectrum, double theta);
/* Eigenvalue i to the accuracy of its own size, rather than that of the largest. */
double complex spectrum_sharpen(Spectrum *spectrum, int i);

typedef struct {
    double value, theta;
} Peak;

/* A function of one eigenvalue. */
typedef double Measure(double complex eigenvalue, const void *context);
double measure_growth(double complex eigenvalue, const void *context);
double measure_size(double complex eigenvalue, const void *context);

/* Over the eigenvalues that were last computed. */
double spectrum_largest(const Spectrum *spectrum, Measure *measure);
/* Whether no state of this wave gains L2 norm, beyond round-off. Eigenvalues alone cannot tell. */
bool loses_energy(const Operator *op, double theta);

/* From 0 to pi. The samples crowd towards the long waves, where weak growth hides. */
double crowded_angle(int sample, int samples);

/* Every branch, sampled for theta from 0 to pi; the other half are their conjugates. */
typedef struct {
    Spectrum spectrum;
    int count;
    double *theta;
    double complex *value; /* sample by sample */
} Survey;

Survey survey_create(Arena *arena, const Operator *op, int samples);
/* The largest over the branches, at one sample. */
double survey_at(const Survey *survey, int sample, Measure *measure, const void *context);
/* The largest over all branches and waves, those between the samples included. */
Peak survey_peak(Survey *survey, Measure *measure, const void *context);

/* Destroys the matrix. */
double spectral_radius(int size, double complex *matrix);
