/* Closed-form eigenvalues of a symmetric 3 x 3 matrix, given as xx, xy, xz, yy, yz, zz. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Ascending. */
void gk_eigenvalues(const double m[6], double values[3]);

/* A unit vector; any of them where the eigenvalue repeats. */
void gk_eigenvector(const double m[6], double value, double vector[3]);

#ifdef __cplusplus
}
#endif
