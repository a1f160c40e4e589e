#include "base/parallel.h"

static bool mark(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    for (size_t i = begin; i < end; ++i) ((char*)context)[i] = 1;
    return true;
}

void mark_all(char* marks, size_t count) {
    grb_parallel_for(count, 4, 1, mark, marks);
}
