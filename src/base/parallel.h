/* The one parallel loop. The caller always works, and sleeping helpers join it if they get a core in time. It waits
   only for tasks that a helper has already begun, so on a busy machine the loop takes about what one thread would. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/cores.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Works on the indices from `begin` up to `end`. No two calls of one loop run at once with the same `worker`, which
   is below the loop's `threads`, and is 0 on the caller's thread alone. */
typedef bool (*grb_loop_body)(void* context, size_t begin, size_t end, int worker);

/* Hands out the indices below `count` in order, `grain` at a time, to at most `threads` threads. Once a body returns
   false no more are handed out, and the loop returns false.

   Any thread may call it, and so may a body: an inner loop gets the threads that the outer one leaves idle. It cannot
   fail, as it does without threads that the system refuses. The child of a fork starts with a fresh pool, unless the
   fork was made inside a body. */
bool grb_parallel_for(size_t count, int threads, size_t grain, grb_loop_body body, void* context);

#ifdef __cplusplus
}
#endif
