#include "kernels/eigen3.h"

#include <math.h>

/* The largest root of t^3 - 3t = 2c, for c in [0, 1]: 2 cos(acos(c) / 3). It is a simple root there, so Newton's method
   from a parabola through its ends and middle settles in three steps, faster than the two library calls. */
static double largest_root(double c) {
    double t = 1.7320508075688772 + c * (0.3213887 - 0.0534395 * c);
    for (int step = 0; step < 3; ++step) t = 2 * (t * t * t + c) / (3 * (t * t - 1));
    return t;
}

void gk_eigenvalues(const double m[6], double values[3]) {
    /* With B = (M - mean I) / p scaled so that trace B^2 = 6, the eigenvalues of B solve t^3 - 3t = det B. */
    const double mean = (m[0] + m[3] + m[5]) / 3;
    const double a = m[0] - mean, d = m[3] - mean, f = m[5] - mean;
    const double p2 = (a * a + d * d + f * f + 2 * (m[1] * m[1] + m[2] * m[2] + m[4] * m[4])) / 6;
    const double p = sqrt(p2);
    if (!(p2 * p > 0)) {
        values[0] = values[1] = values[2] = mean;
        return;
    }
    const double det = a * (d * f - m[4] * m[4]) - m[1] * (m[1] * f - m[4] * m[2]) + m[2] * (m[1] * m[4] - d * m[2]);
    const double c = fabs(det) / (2 * p2 * p);
    const double t = largest_root(c < 1 ? c : 1);
    const double gap2 = 12 - 3 * t * t;
    const double gap = gap2 > 0 ? sqrt(gap2) : 0;
    const double roots[3] = {(-t - gap) / 2, (-t + gap) / 2, t};
    for (int i = 0; i < 3; ++i) values[i] = det >= 0 ? mean + p * roots[i] : mean - p * roots[2 - i];
}

/* Keeps u x v in `best` if it is the longest so far. */
static void offer_cross(const double u[3], const double v[3], double best[3], double* longest2) {
    const double cross[3] = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
    const double length2 = cross[0] * cross[0] + cross[1] * cross[1] + cross[2] * cross[2];
    if (length2 > *longest2) {
        *longest2 = length2;
        for (int k = 0; k < 3; ++k) best[k] = cross[k];
    }
}

void gk_eigenvector(const double m[6], double value, double vector[3]) {
    /* It is orthogonal to the rows of M - value I: take their longest cross product. */
    const double rows[3][3] = {{m[0] - value, m[1], m[2]}, {m[1], m[3] - value, m[4]}, {m[2], m[4], m[5] - value}};
    double longest2 = 0;
    vector[0] = vector[1] = 0;
    vector[2] = 1;
    for (int i = 0; i < 3; ++i) offer_cross(rows[i], rows[(i + 1) % 3], vector, &longest2);

    /* Where the value repeats, the rows are parallel and those products are rounding: any normal to the rows will do.
     */
    const double trace = rows[0][0] + rows[1][1] + rows[2][2];
    if (longest2 <= 1e-15 * (trace * trace) * (trace * trace)) {
        static const double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
        longest2 = 0;
        for (int i = 0; i < 9; ++i) offer_cross(rows[i / 3], axes[i % 3], vector, &longest2);
    }
    if (longest2 > 0) {
        const double scale = 1 / sqrt(longest2);
        for (int k = 0; k < 3; ++k) vector[k] *= scale;
    }
}
