/* Recognises small fractions in doubles. */
#pragma once

typedef struct {
    double top, bottom;
} Fraction;

/* The simplest small fraction within round-off of `value`; if there is none, value / 1. */
Fraction fraction_near(double value);
