/* The 4-DOF solver: the yaw and translation that the most point matches agree on, when gravity is known.
 *
 * It never prints or exits, and any number of threads may call it at once. Results are the same, bit for bit,
 * for any thread count and with or without SIMD. Structs with a `struct_size` only ever grow at their end; the others
 * never change. */
#ifndef GRAVREG_GRAVREG_H
#define GRAVREG_GRAVREG_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The most matches that gravreg_solve takes. */
#define GRAVREG_MAX_MATCHES 1000000000

/** The most that gravreg_solve_unmatched takes: the product of the two point counts. */
#define GRAVREG_MAX_UNMATCHED_PAIRS 4000000

typedef enum gravreg_status {
    GRAVREG_OK = 0,
    GRAVREG_BAD_ARGUMENT = 1,    /**< a null pointer, unequal counts, or an option out of range */
    GRAVREG_NOT_FINITE = 2,      /**< a coordinate is NaN or infinite */
    GRAVREG_TOO_FEW_MATCHES = 3, /**< fewer than two matches, or than two points in a set */
    GRAVREG_DEGENERATE = 4,      /**< the matches that agree lie on one vertical line, which leaves the yaw free */
    GRAVREG_NO_CONSENSUS = 5,    /**< no pose was found that two matches agree on */
    GRAVREG_NO_MEMORY = 6,
    GRAVREG_TOO_LARGE = 7, /**< over one of the size limits above, or a coordinate is beyond 1e100 */
    GRAVREG_CANCELLED = 8, /**< by the progress callback */
    /* Only the calls of <gravreg/scans.h> return these two. */
    GRAVREG_FILE_ERROR = 9, /**< a file cannot be read or written */
    GRAVREG_OTHER_ERROR = 10
} gravreg_status;

typedef enum gravreg_scalar { GRAVREG_FLOAT = 0, GRAVREG_DOUBLE = 1 } gravreg_scalar;

/** Points in the caller's memory, borrowed during the call. */
typedef struct gravreg_points {
    const void* xyz; /**< the first point's x, followed by its y and z */
    size_t count;
    size_t stride_bytes; /**< from one point to the next: 16 for pcl::PointXYZ; 0 means packed triples */
    gravreg_scalar scalar;
} gravreg_points;

typedef enum gravreg_search {
    GRAVREG_SEARCH_FULL = 0,  /**< goes on from the single pass until no better pose is left, and gives a bound */
    GRAVREG_SEARCH_SINGLE = 1 /**< one pass of the three stages: height, pole, yaw */
} gravreg_search;

/** Called on the caller's own thread: with a line of text when there is news, and often with null. Returning other than
 *  0 cancels the call. */
typedef int (*gravreg_progress)(void* context, const char* message);

/** Fill it with gravreg_options_init, then set `threshold` and whatever else you need. */
typedef struct gravreg_options {
    size_t struct_size;
    double threshold;         /**< a match is an inlier when |R p + t - q| <= threshold; no default */
    double source_gravity[3]; /**< down direction of the source, any length; default 0, 0, -1 */
    double target_gravity[3]; /**< the same for the target */
    /** Two poses are distinct when the inliers of the weaker move by more than this between them, as a root mean
     *  square; in the points' units. The default, 0, means 4 thresholds. */
    double distinct_distance;
    /** Where the full search stops, in units of about one test of a pair of matches. The default, 0, grows with the
     *  number of matches; UINT64_MAX never stops it. */
    uint64_t work_budget;
    gravreg_search search;
    int threads;  /**< the most to use; the default, 0, means every core that it may use, or OMP_NUM_THREADS */
    int portable; /**< not 0: use no SIMD instructions */
    int reserved; /**< leave it 0 */
    gravreg_progress progress; /**< or null; the full search calls it between its rounds, without a message */
    void* progress_context;
} gravreg_options;

typedef struct gravreg_pose {
    double T_target_source[16]; /**< row-major 4x4; maps the source, as given, into the target, as given */
    size_t inliers;             /**< matches within the threshold under it */
} gravreg_pose;

/** Prepare it with gravreg_result_init. It may be used for many calls. */
typedef struct gravreg_result {
    size_t struct_size;
    /** In: the caller's buffer for the next best poses, or null. The full search fills it with distinct local optima,
     *  most inliers first, and without `best`. A longer list takes longer to find. With GRAVREG_DEGENERATE it holds
     *  the weaker poses that do fix the yaw, if there are any. */
    gravreg_pose* runners_up;
    size_t runner_up_capacity; /**< in: how many poses `runners_up` holds */
    size_t runner_up_count;    /**< how many were written */
    gravreg_pose best;         /**< the identity with no inliers, unless the status is GRAVREG_OK */
    /** No pose that keeps gravity has more inliers, whether or not the budget cut the search. After a single pass it
     *  is only the number of matches. */
    size_t upper_bound;
    uint64_t work;  /**< what the full search spent, in the units of `work_budget` */
    int budget_cut; /**< not 0: the search stopped at its budget, so there may be better poses */
    int used_simd;  /**< not 0: the SIMD kernels ran */
} gravreg_result;

/** Sets the defaults. Pass `sizeof *options`. */
void gravreg_options_init(gravreg_options* options, size_t struct_size);

/** Clears the result, with no buffer for runners-up. Pass `sizeof *result`. */
void gravreg_result_init(gravreg_result* result, size_t struct_size);

/** Finds the pose from matches: point i of `source` is matched to point i of `target`. */
gravreg_status gravreg_solve(const gravreg_points* source, const gravreg_points* target, const gravreg_options* options,
                             gravreg_result* result);

/** Finds the pose between two small point sets, without matches. Here `inliers` and `upper_bound` count the source
 *  points that land within the threshold of a target point. */
gravreg_status gravreg_solve_unmatched(const gravreg_points* source, const gravreg_points* target,
                                       const gravreg_options* options, gravreg_result* result);

/** A short English phrase for a status; static, and never null. */
const char* gravreg_status_text(gravreg_status status);

#ifdef __cplusplus
}
#endif

#endif /* GRAVREG_GRAVREG_H */
