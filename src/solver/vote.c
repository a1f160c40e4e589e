/* Stage III. Each match votes for the angle that it turns through about the pole. */
#include <math.h>

#include "solver/stages.h"

enum {
    kBins = 360,
    kMostVoters = 1024, /* nearly all rows are inliers by now, so an even sample of a long list settles the vote */
    kMostJudges = 128,
    kPairs = 24
};

/* Multiplying both arms by w keeps the angle, and keeps it finite when the pole is far away. */
static int bin_of(const grs_match* match, const grs_pole* pole) {
    const double ux = pole->w * match->px - pole->x, uy = pole->w * match->py - pole->y;
    const double vx = pole->w * match->qx - pole->x, vy = pole->w * match->qy - pole->y;
    const double angle = atan2(ux * vy - uy * vx, ux * vx + uy * vy);
    return (int)((angle / (2 * GRS_PI) + 1) * kBins) % kBins;
}

static uint32_t thin(uint32_t* rows, uint32_t count, uint32_t most) {
    if (count <= most) return count;
    for (uint32_t k = 0; k < most; ++k) rows[k] = rows[(uint64_t)k * count / most];
    return most;
}

static uint32_t support(const grs_table* table, const grs_pose* pose, const uint32_t* judges, uint32_t count) {
    uint32_t near = 0;
    for (uint32_t i = 0; i < count; ++i) near += grs_squared_residual(pose, grs_table_row(table, judges[i])) <= 2;
    return near;
}

grs_pose grs_vote(const grs_table* table, const grs_pole* pole, double z, uint32_t* rows, uint32_t count) {
    count = thin(rows, count, kMostVoters);
    uint16_t bins[kMostVoters];
    uint32_t votes[kBins] = {0};
    for (uint32_t i = 0; i < count; ++i) {
        bins[i] = (uint16_t)bin_of(grs_table_row(table, rows[i]), pole);
        /* Noise spreads the inliers over neighbouring bins. */
        for (int step = -1; step <= 1; ++step) ++votes[(bins[i] + step + kBins) % kBins];
    }
    int peak = 0;
    for (int bin = 1; bin < kBins; ++bin) {
        if (votes[bin] > votes[peak]) peak = bin;
    }
    uint32_t judges[kMostJudges];
    const uint32_t judge_count = count < kMostJudges ? count : kMostJudges;
    for (uint32_t k = 0; k < judge_count; ++k) judges[k] = rows[k * count / judge_count];
    uint32_t winners = 0;
    for (uint32_t i = 0; i < count; ++i) {
        if ((bins[i] - peak + 1 + kBins) % kBins <= 2) rows[winners++] = rows[i];
    }

    /* The paper's t = (I - R) pole is 0 times infinity near zero yaw, where every match also casts the same vote. So
     * the pose comes from a fit: to all the winners, or to a pair of them if that explains more. A few matches leave
     * the pole so loose that their votes scatter, and then the pairs come from all of them. */
    grs_pose best = grs_fit(table, rows, winners);
    uint32_t best_support = support(table, &best, judges, judge_count);
    const uint32_t* pool = winners > 2 ? rows : judges;
    const uint32_t size = winners > 2 ? winners : judge_count;
    for (uint32_t k = 0; k < kPairs && size > 1; ++k) {
        const uint32_t first = k * size / kPairs;
        const uint32_t pair[2] = {pool[first], pool[(first + 1 + (k * 40503 + size / 2) % (size - 1)) % size]};
        grs_pose pose = grs_fit(table, pair, 2);
        pose.z = z;
        const uint32_t pair_support = support(table, &pose, judges, judge_count);
        if (pair_support > best_support) {
            best = pose;
            best_support = pair_support;
        }
    }
    return best;
}
