/* Whole scans from C: read one, align a pair, or put a site in one frame. These are in the shared library, libgravreg.
 *
 * The calls never print, exit or throw, and any number of threads may make them at once. They give the poses and the
 * verdicts of the gravreg program. Structs only ever grow at their end. Those with a `struct_size` are the caller's,
 * with all that they point to, and are borrowed during the call. The others are made and freed by the library. */
#ifndef GRAVREG_SCANS_H
#define GRAVREG_SCANS_H

#include <gravreg/gravreg.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A scan in a file or in memory. Fill it with gravreg_scan_init, then set `path` or `points`. Points that are not
 *  finite, and no-returns at exactly (0, 0, 0), take no part in an alignment. */
typedef struct gravreg_scan {
    size_t struct_size;
    const char* path;
    const char* part; /**< of a file that holds several scans: one's name, its number from 1, or "all"; or null */
    gravreg_points points;
    /** From a point's x to its y, and from y to z. The default, 0, means that they are side by side. Three columns of n
     *  doubles have 8 n here, and a `stride_bytes` of 8. */
    ptrdiff_t axis_stride_bytes;
    const double* scanner; /**< with `points`: x, y and z of where the scanner stood, or null to have it found */
    const double* gravity; /**< in a pair: this scan's own down direction, or null for that of the settings */
    const char* name;      /**< for results and messages; null means the file's, or in a survey the number from 1 */
} gravreg_scan;

/** Fill it with gravreg_settings_init. Wherever it is taken, null means the defaults. The preset is applied first, then
 *  the config file, then `keys`, and last the voxel size and the gravity. */
typedef struct gravreg_settings {
    size_t struct_size;
    const char* preset; /**< "eth", "whu-tls" or "roadside"; or null */
    const char* config; /**< the path of a config file, or null */
    /** Keys and values in turn, ending with null, such as {"refine", "no", NULL}; or null. The keys are those of a
     *  config file, and for reading files "decimal", "columns", "encoding" and "units". */
    const char* const* keys;
    double voxel; /**< finest grid for features, in the scans' unit; 0 leaves it to the above, or to the data */
    const double* gravity;     /**< three numbers: down, of any length; null leaves it to the above, or at 0, 0, -1 */
    gravreg_progress progress; /**< or null */
    void* progress_context;
    int threads;  /**< the most to use; the default, 0, means every core that it may use */
    int portable; /**< not 0: use no SIMD instructions */

    /* For a pair. Poses are row-major 4x4 matrices from the source into the target. */
    const double* initial; /**< a pose to refine and judge, which must beat what the search finds; or null */
    const double* truth;   /**< a pose to give the error against, in the JSON; or null */

    /* For a survey. */
    const char* reference; /**< the name of the scan whose frame to use; null chooses one */
    /** A folder for the program's outputs, in which a later call carries on. With null, the work is done in a temporary
     *  folder, and nothing is left. */
    const char* output;
    size_t cache_bytes; /**< memory for scans that are kept between pairs; 0 means the program's default */
    int merge;          /**< not 0: also write the merged cloud under `output`; the scans must be files */
    int reserved;       /**< leave it 0 */
} gravreg_settings;

typedef struct gravreg_cloud {
    double* xyz; /**< packed triples: the finite points, in the file's order and coordinates */
    size_t count;
    const double* scanner;       /**< x, y and z of where the file says that the scanner stood, or null */
    const char* const* warnings; /**< ends with null */
} gravreg_cloud;

typedef enum gravreg_verdict {
    GRAVREG_ALIGNED = 0,   /**< the pose can be trusted */
    GRAVREG_AMBIGUOUS = 1, /**< it fits, but so does another, or it is free to slide or turn */
    GRAVREG_FAILED = 2     /**< no pose fits */
} gravreg_verdict;

typedef struct gravreg_alignment {
    gravreg_verdict verdict;
    const double* T_target_source; /**< row-major 4x4: the best pose whatever the verdict, or null if there is none */
    double voxel;
    double overlap;     /**< share of the smaller surface that both scans have, from 0 to 1 */
    double rms;         /**< point to plane, over the overlap */
    double tilt_deg;    /**< how far the pose is from keeping gravity */
    const char* reason; /**< for the verdict */
    const char* advice; /**< what to try; empty when aligned */
    const char* json;   /**< all that `gravreg register --json` prints */
} gravreg_alignment;

typedef struct gravreg_station {
    const char* name;
    const double* T_site_scan; /**< row-major 4x4 into the reference scan's frame, or null if it is not placed */
    const char* note;          /**< why it is not placed, or what to know about it; may be empty */
} gravreg_station;

typedef struct gravreg_site {
    const gravreg_station* const* stations; /**< one for each scan, in their order */
    size_t count;
    size_t placed;
    const char* json; /**< all that `gravreg survey --json` prints */
} gravreg_site;

/** Each sets the defaults. Pass the `sizeof` of the struct. */
void gravreg_scan_init(gravreg_scan* scan, size_t struct_size);
void gravreg_settings_init(gravreg_settings* settings, size_t struct_size);

/* Each of these sets its last argument: with GRAVREG_OK to a result, which the caller frees, and otherwise to null. A
 * pair that is declined, or a scan that is not placed, is a result like any other. */

/** Reads the points of a file. To align a file there is no need to: it is then streamed, and never held whole. */
gravreg_status gravreg_read(const gravreg_scan* scan, const gravreg_settings* settings, gravreg_cloud** cloud);

/** Finds the pose of `source` in `target`, and says whether it can be trusted. */
gravreg_status gravreg_register(const gravreg_scan* source, const gravreg_scan* target,
                                const gravreg_settings* settings, gravreg_alignment** alignment);

/** Puts an array of scans in one frame. Give them in the order of capture if it is known. A file that cannot be read
 *  is left out, and listed under "errors" in the JSON. */
gravreg_status gravreg_survey(const gravreg_scan* scans, size_t count, const gravreg_settings* settings,
                              gravreg_site** site);

/** The same for the scans of a folder, or of one file that holds several. */
gravreg_status gravreg_survey_path(const char* path, const gravreg_settings* settings, gravreg_site** site);

/** gravreg_solve, or unless `matched` gravreg_solve_unmatched, for bindings: gives all that `gravreg solve --json`
 *  prints, with up to `candidates` runners-up. Finding no pose is a result, whose "status" says why. */
gravreg_status gravreg_solve_json(const gravreg_points* source, const gravreg_points* target,
                                  const gravreg_options* options, int matched, size_t candidates, char** json);

/** Each takes null too. */
void gravreg_cloud_free(gravreg_cloud* cloud);
void gravreg_alignment_free(gravreg_alignment* alignment);
void gravreg_site_free(gravreg_site* site);
void gravreg_json_free(char* json);

/** Why this thread's last call of this header failed, naming the file or the argument; empty if it did not. Valid
 *  until the thread's next such call. */
const char* gravreg_last_error(void);

/** Such as "0.1.0". */
const char* gravreg_version(void);

#ifdef __cplusplus
}
#endif

#endif /* GRAVREG_SCANS_H */
