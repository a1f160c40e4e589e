/* Stage I. The intervals have one length and are sorted, so those that share a point are a run of rows. */
#include "solver/stages.h"

static grs_range longest_run(const grs_table* table, float width) {
    const float* rise = table->rise;
    grs_range best = {0, 1};
    uint32_t length = 1;
    /* Only a longer run matters, so the window slides or grows, and never shrinks. */
    for (uint32_t last = 1; last < table->count; ++last) {
        if (rise[last] - rise[last - length] <= width) {
            best = (grs_range){last - length, last + 1};
            ++length;
        }
    }
    return best;
}

/* Counting each source point once in a run is the same as merging its intervals before the stab. */
static grs_range run_with_most_sources(const grs_table* table, float width, uint32_t* rows_of_source) {
    grs_range best = {0, 1};
    uint32_t first = 0, sources = 0, most = 0;
    for (uint32_t last = 0; last < table->count; ++last) {
        sources += rows_of_source[grs_source_of(table->frame, table->match[last])]++ == 0;
        for (; table->rise[last] - table->rise[first] > width; ++first) {
            sources -= --rows_of_source[grs_source_of(table->frame, table->match[first])] == 0;
        }
        if (sources > most) {
            most = sources;
            best = (grs_range){first, last + 1};
        }
    }
    return best;
}

bool grs_stab(const grs_table* table, double radius, grs_arena* arena, double* z) {
    const grs_frame* frame = table->frame;
    grs_range run;
    if (frame->all_pairs) {
        uint32_t* rows_of_source = grs_allocate(arena, frame->source.count, sizeof *rows_of_source);
        if (!rows_of_source) return false;
        memset(rows_of_source, 0, frame->source.count * sizeof *rows_of_source);
        run = run_with_most_sources(table, (float)(2 * radius), rows_of_source);
    } else {
        run = longest_run(table, (float)(2 * radius));
    }
    const double lowest = grs_frame_match(frame, table->match[run.begin]).rise;
    const double highest = grs_frame_match(frame, table->match[run.end - 1]).rise;
    *z = (lowest + highest) / 2;
    return true;
}
