/* ISS keypoints (Zhong 2009), with PCL's definitions. */
#include "kernels/eigen3.h"
#include "kernels/lanes/neighbours.h"

typedef struct {
    const gk_iss_options* options;
    float* saliency; /* the least eigenvalue of a candidate, else 0 */
    uint8_t* flags;
} job;

static void score(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context) {
    const job* work = context;
    const gk_iss_options* options = work->options;
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; ++i) {
        const float point[3] = {index->x[i], index->y[i], index->z[i]};
        const moments m = nearby_moments(near, point, options->salient_radius);
        double scatter[6], values[3]; /* about the point itself, and undivided */
        for (int k = 0; k < 6; ++k) scatter[k] = v_sum(m.second[k]);
        gk_eigenvalues(scatter, values);
        const bool flat = values[0] <= 1e-12 * values[2]; /* zero, but for rounding */
        const bool candidate = (int)v_sum(m.count) >= options->min_neighbours && !flat &&
                               values[1] < options->gamma21 * values[2] && values[0] < options->gamma32 * values[1];
        work->saliency[index->id[i]] = candidate ? (float)values[0] : 0;
    }
}

static void suppress(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context) {
    const job* work = context;
    const float radius2 = work->options->non_max_radius * work->options->non_max_radius;
    float* saliency = near->column[NEAR_SPARE];
    for (size_t j = 0; j < near->count; ++j) saliency[j] = work->saliency[nearby_id(near, j)];
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; ++i) {
        const float point[3] = {index->x[i], index->y[i], index->z[i]};
        const float own = work->saliency[index->id[i]];
        bool peak = own > 0;
        int neighbours = 0;
        for (size_t j = 0; peak && j < near->count; j += GRB_LANES) {
            const vpoint d = nearby_offsets(near, j, point);
            const vint inside = v_dot(d, d) < radius2;
            neighbours += __builtin_popcount(v_bits(inside));
            peak = !v_bits(inside & (v_load(saliency + j) > own));
        }
        work->flags[index->id[i]] = peak && neighbours >= work->options->min_neighbours;
    }
}

bool GRB_FORM(gk_iss)(const gk_index* index, const gk_iss_options* options, int threads, uint8_t* flags) {
    job work = {options, malloc((index->count + 1) * sizeof(float)), flags};
    const bool done = work.saliency && for_each_bucket(index, options->salient_radius, NULL, threads, score, &work) &&
                      for_each_bucket(index, options->non_max_radius, NULL, threads, suppress, &work);
    free(work.saliency);
    return done;
}
