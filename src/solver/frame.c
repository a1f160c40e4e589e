#include "solver/frame.h"

#include <float.h>
#include <math.h>

#include "base/cores.h"

enum { kCentreSamples = 31, kMatchesAThread = 1 << 16, kMatchesATask = 1 << 14 };

/* With the threshold's own limits, this keeps every product of two scaled coordinates finite. */
static const double kLargestCoordinate = 1e100;

double grs_median(double* values, size_t count) {
    for (size_t i = 1; i < count; ++i) {
        const double value = values[i];
        size_t at = i;
        for (; at > 0 && values[at - 1] > value; --at) values[at] = values[at - 1];
        values[at] = value;
    }
    return values[count / 2];
}

static void normalise(double v[3]) {
    const double largest = fmax(fabs(v[0]), fmax(fabs(v[1]), fabs(v[2])));
    for (int k = 0; k < 3; ++k) v[k] /= largest;
    const double length = sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    for (int k = 0; k < 3; ++k) v[k] /= length;
}

/* Each cloud gets its own basis, so parallel and opposite gravities are no special case. */
static void upright_rotation(const double gravity[3], double rows[3][3]) {
    double *x = rows[0], *y = rows[1], *z = rows[2];
    for (int k = 0; k < 3; ++k) z[k] = -gravity[k];
    normalise(z);
    int flattest = 0;
    for (int k = 1; k < 3; ++k) {
        if (fabs(z[k]) < fabs(z[flattest])) flattest = k;
    }
    for (int k = 0; k < 3; ++k) x[k] = (k == flattest) - z[flattest] * z[k];
    normalise(x);
    for (int k = 0; k < 3; ++k) y[k] = z[(k + 1) % 3] * x[(k + 2) % 3] - z[(k + 2) % 3] * x[(k + 1) % 3];
}

static inline double size_of(const grs_cloud* cloud, size_t index) {
    return fabs(grs_coordinate(cloud, index, 0)) + fabs(grs_coordinate(cloud, index, 1)) +
           fabs(grs_coordinate(cloud, index, 2));
}

static bool all_finite(const grs_cloud* cloud) {
    for (size_t i = 0; i < 3 * cloud->count; ++i) {
        if (!isfinite(grs_coordinate(cloud, i / 3, i % 3))) return false;
    }
    return true;
}

static void init_cloud(grs_cloud* cloud, const gravreg_points* points, const double gravity[3]) {
    cloud->bytes = points->xyz;
    cloud->count = points->count;
    cloud->is_double = points->scalar == GRAVREG_DOUBLE;
    cloud->stride = points->stride_bytes;
    if (cloud->stride == 0) cloud->stride = 3 * (cloud->is_double ? sizeof(double) : sizeof(float));

    /* A median, because one wild point would drag a mean away and cost every other point its precision. */
    const size_t samples = cloud->count < kCentreSamples ? cloud->count : kCentreSamples;
    for (size_t axis = 0; axis < 3; ++axis) {
        double values[kCentreSamples] = {0};
        for (size_t k = 0; k < samples; ++k) {
            values[k] = grs_coordinate(cloud, (uint64_t)k * cloud->count / samples, axis);
        }
        cloud->centre[axis] = grs_median(values, samples);
    }
    upright_rotation(gravity, cloud->upright);
}

bool grs_pass(const grs_frame* frame, uint32_t matches, grb_loop_body body, void* context) {
    const int useful = (int)(matches / kMatchesAThread) + 1;
    return grb_parallel_for(matches, useful < frame->threads ? useful : frame->threads, kMatchesATask, body, context);
}

typedef struct rise_pass {
    const grs_frame* frame;
    float* rises;
} rise_pass;

/* The one pass over all of the caller's points. Returns whether every coordinate is in range. */
static bool write_rises(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const rise_pass pass = *(const rise_pass*)context;
    const grs_frame local = *pass.frame; /* no store below can alias it */
    int in_range = 1;
    for (uint32_t i = (uint32_t)begin; i < end; ++i) {
        in_range &= size_of(&local.source, grs_source_of(&local, i)) <= kLargestCoordinate;
        in_range &= size_of(&local.target, grs_target_of(&local, i)) <= kLargestCoordinate;
        pass.rises[i] = (float)grs_frame_match(&local, i).rise;
    }
    return in_range;
}

/* Whether every point is within the threshold of the vertical line through the centroid. */
static bool on_one_vertical_line(const grs_cloud* cloud, double threshold) {
    const grs_point first = grs_upright_point(cloud, 0);
    double x = 0, y = 0;
    for (size_t i = 0; i < cloud->count; ++i) {
        const grs_point point = grs_upright_point(cloud, i);
        if (hypot(point.x - first.x, point.y - first.y) > 2 * threshold) return false;
        x += point.x / (double)cloud->count;
        y += point.y / (double)cloud->count;
    }
    for (size_t i = 0; i < cloud->count; ++i) {
        const grs_point point = grs_upright_point(cloud, i);
        if (hypot(point.x - x, point.y - y) > threshold) return false;
    }
    return true;
}

gravreg_status grs_frame_init(grs_frame* frame, const gravreg_points* source, const gravreg_points* target,
                              const gravreg_options* options, bool all_pairs, float* rises) {
    init_cloud(&frame->source, source, options->source_gravity);
    init_cloud(&frame->target, target, options->target_gravity);
    frame->threads = options->threads > 0 ? options->threads : grb_default_threads();
    frame->progress = options->progress;
    frame->progress_context = options->progress_context;
    frame->all_pairs = all_pairs;
    frame->match_count = (uint32_t)(all_pairs ? source->count * target->count : source->count);
    frame->threshold = options->threshold;
    frame->inverse_threshold = 1 / options->threshold;
    double offset = 0;
    for (int k = 0; k < 3; ++k) offset += fabs(frame->source.centre[k]) + fabs(frame->target.centre[k]);
    frame->slack = 1e-4 + 8 * DBL_EPSILON * offset * frame->inverse_threshold;

    if (!grs_pass(frame, frame->match_count, write_rises, &(rise_pass){frame, rises})) {
        return all_finite(&frame->source) && all_finite(&frame->target) ? GRAVREG_TOO_LARGE : GRAVREG_NOT_FINITE;
    }
    const bool free_yaw = on_one_vertical_line(&frame->source, frame->threshold) ||
                          on_one_vertical_line(&frame->target, frame->threshold);
    return free_yaw ? GRAVREG_DEGENERATE : GRAVREG_OK;
}

/* With U the upright rotations and c the centres: R = Uq' Rz Up, and t = cq + Uq' shift - R cp. */
void grs_frame_matrix(const grs_frame* frame, const grs_pose* pose, double matrix[16]) {
    const double(*up)[3] = frame->source.upright;
    const double(*uq)[3] = frame->target.upright;
    for (size_t i = 0; i < 3; ++i) {
        double* row = matrix + 4 * i;
        double turned_centre = 0;
        for (size_t j = 0; j < 3; ++j) {
            /* Adding zero turns -0 into 0. */
            row[j] = uq[0][i] * (pose->cos * up[0][j] - pose->sin * up[1][j]) +
                     uq[1][i] * (pose->sin * up[0][j] + pose->cos * up[1][j]) + uq[2][i] * up[2][j] + 0.0;
            turned_centre += row[j] * frame->source.centre[j];
        }
        const double shift = uq[0][i] * pose->x + uq[1][i] * pose->y + uq[2][i] * pose->z;
        row[3] = frame->target.centre[i] - turned_centre + shift * frame->threshold;
        matrix[12 + i] = 0;
    }
    matrix[15] = 1;
}

bool grs_frame_is_inlier(const grs_frame* frame, const double matrix[16], uint32_t match) {
    const size_t source = grs_source_of(frame, match), target = grs_target_of(frame, match);
    const double x = grs_coordinate(&frame->source, source, 0);
    const double y = grs_coordinate(&frame->source, source, 1);
    const double z = grs_coordinate(&frame->source, source, 2);
    double squared = 0;
    for (size_t i = 0; i < 3; ++i) {
        const double* row = matrix + 4 * i;
        const double error = row[0] * x + row[1] * y + row[2] * z + row[3] - grs_coordinate(&frame->target, target, i);
        squared += error * error;
    }
    return sqrt(squared) <= frame->threshold;
}
