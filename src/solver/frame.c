#include "solver/frame.h"

#include <float.h>
#include <math.h>

enum { kCentreSamples = 31 };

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

static gravreg_status check_coordinates(const grs_cloud* cloud) {
    gravreg_status status = GRAVREG_OK;
    for (size_t i = 0; i < cloud->count; ++i) {
        const double x = grs_coordinate(cloud, i, 0), y = grs_coordinate(cloud, i, 1), z = grs_coordinate(cloud, i, 2);
        if (fabs(x) + fabs(y) + fabs(z) <= kLargestCoordinate) continue;
        if (!isfinite(x) || !isfinite(y) || !isfinite(z)) return GRAVREG_NOT_FINITE;
        status = GRAVREG_TOO_LARGE;
    }
    return status;
}

static gravreg_status init_cloud(grs_cloud* cloud, const gravreg_points* points, const double gravity[3]) {
    cloud->bytes = points->xyz;
    cloud->count = points->count;
    cloud->is_double = points->scalar == GRAVREG_DOUBLE;
    cloud->stride = points->stride_bytes;
    if (cloud->stride == 0) cloud->stride = 3 * (cloud->is_double ? sizeof(double) : sizeof(float));
    const gravreg_status status = check_coordinates(cloud);
    if (status != GRAVREG_OK) return status;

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
    return GRAVREG_OK;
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
                              const gravreg_options* options, bool all_pairs) {
    gravreg_status status = init_cloud(&frame->source, source, options->source_gravity);
    if (status == GRAVREG_OK) status = init_cloud(&frame->target, target, options->target_gravity);
    if (status != GRAVREG_OK) return status;

    frame->all_pairs = all_pairs;
    frame->match_count = (uint32_t)(all_pairs ? source->count * target->count : source->count);
    frame->threshold = options->threshold;
    frame->inverse_threshold = 1 / options->threshold;
    double offset = 0;
    for (int k = 0; k < 3; ++k) offset += fabs(frame->source.centre[k]) + fabs(frame->target.centre[k]);
    frame->slack = 1e-4 + 8 * DBL_EPSILON * offset * frame->inverse_threshold;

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
