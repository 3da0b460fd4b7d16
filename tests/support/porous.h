/* An independent solver of u_t = (u^m)_xx, with u = 0 beyond the ends. */
#pragma once

/* Explicit finite differences are monotone, so they converge to the weak solution. */
static inline void porous_medium(double *u, int points, double h, int m, double t_end) {
    double power[points + 2];
    power[0] = power[points + 1] = 0;
    for (double t = 0; t < t_end;) {
        double fastest = 0;
        for (int j = 0; j < points; j++) {
            double slope = 1;
            for (int n = 1; n < m; n++) slope *= u[j];
            power[j + 1] = slope * u[j];
            if (slope > fastest) fastest = slope;
        }
        double dt = 0.45 * h * h / (m * fastest);
        for (int j = 0; j < points; j++)
            u[j] += dt / (h * h) * (power[j] - 2 * power[j + 1] + power[j + 2]);
        t += dt;
    }
}
