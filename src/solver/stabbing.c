/* Stage I. The intervals have one length and are sorted, so those that share a point are a run of rows. */
#include <math.h>

#include "solver/stages.h"

enum { kBinsAWidth = 4, kFewestBins = 512, kMostBins = 1 << 16 };

/* An overlap takes in at most one bin more than a width has, and any width of whole bins is an overlap. The first and
 * the last bin also hold all that lies beyond them, so they count for the former only. */
bool grs_bracket_stab(const grs_frame* frame, const float* rises, float margin, grs_arena* arena, float* lowest,
                      float* highest) {
    int bins = kFewestBins;
    while (bins < kMostBins && (uint32_t)bins < frame->match_count / 8) bins *= 2;
    uint32_t* before = grs_allocate(arena, (size_t)bins + 1, sizeof *before);
    if (!before) return false;
    memset(before, 0, ((size_t)bins + 1) * sizeof *before);
    const double scale = kBinsAWidth / GRS_STAB_WIDTH, middle = bins / 2.0, last = bins - 1;
    for (uint32_t i = 0; i < frame->match_count; ++i) {
        const double place = rises[i] * scale + middle, above_zero = place > 0 ? place : 0;
        ++before[1 + (int)(above_zero < last ? above_zero : last)];
    }
    for (int bin = 0; bin < bins; ++bin) before[bin + 1] += before[bin];

    uint32_t reached = 0;
    for (int bin = 1; bin + kBinsAWidth < bins; ++bin) {
        const uint32_t depth = before[bin + kBinsAWidth] - before[bin];
        if (depth > reached) reached = depth;
    }
    int begin = 0, end = bins;
    while (before[begin + kBinsAWidth + 1] - before[begin] < reached) ++begin;
    while (before[end] - before[end - kBinsAWidth - 1] < reached) --end;
    *lowest = begin == 0 ? -INFINITY : (float)((begin - middle) / scale) - margin;
    *highest = end == bins ? INFINITY : (float)((end - middle) / scale) + margin;
    return true;
}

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

bool grs_stab(const grs_table* table, grs_arena* arena, double* z) {
    const grs_frame* frame = table->frame;
    grs_range run;
    if (frame->all_pairs) {
        uint32_t* rows_of_source = grs_allocate(arena, frame->source.count, sizeof *rows_of_source);
        if (!rows_of_source) return false;
        memset(rows_of_source, 0, frame->source.count * sizeof *rows_of_source);
        run = run_with_most_sources(table, GRS_STAB_WIDTH, rows_of_source);
    } else {
        run = longest_run(table, GRS_STAB_WIDTH);
    }
    const double lowest = grs_frame_match(frame, table->match[run.begin]).rise;
    const double highest = grs_frame_match(frame, table->match[run.end - 1]).rise;
    *z = (lowest + highest) / 2;
    return true;
}
