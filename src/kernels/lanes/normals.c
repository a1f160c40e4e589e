/* Normals: the direction in which a point's neighbours spread least. */
#include "kernels/eigen3.h"
#include "kernels/lanes/neighbours.h"

typedef struct {
    float radius;
    const float* viewpoint;
    float* normals;
} job;

static void visit(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context) {
    const job* work = context;
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; ++i) {
        const float point[3] = {index->x[i], index->y[i], index->z[i]};
        const moments m = nearby_moments(near, point, work->radius);
        gk_spread spread;
        finish_spread(&m, point, &spread);
        double normal[3] = {NAN, NAN, NAN};
        double facing = 0;
        if (spread.count >= 3) {
            double values[3];
            gk_eigenvalues(spread.covariance, values);
            gk_eigenvector(spread.covariance, values[0], normal);
            for (int axis = 0; axis < 3; ++axis) facing += normal[axis] * (work->viewpoint[axis] - point[axis]);
        }
        float* out = work->normals + 3 * (size_t)index->id[i];
        for (int axis = 0; axis < 3; ++axis) out[axis] = (float)(facing < 0 ? -normal[axis] : normal[axis]);
    }
}

bool GRB_FORM(gk_normals)(const gk_index* index, float radius, const float viewpoint[3], int threads, float* normals) {
    job work = {radius, viewpoint, normals};
    return for_each_bucket(index, radius, NULL, threads, visit, &work);
}
