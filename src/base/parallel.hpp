// The parallel loop of parallel.h, for a body that may throw.
#pragma once

#include <cstddef>
#include <exception>
#include <mutex>
#include <type_traits>

#include "base/parallel.h"
#include "base/watcher.hpp"

namespace gravreg {

/// Every core that the process may use.
inline int default_threads() {
    return grb_default_threads();
}

/// Calls body(i), or body(i, worker) if it takes that, for each i below `count`, handing out `grain` at a time and in
/// order. `worker` is below `threads`, and is 0 on the caller's thread alone. A failure ends the handing out, and the
/// one with the lowest i is rethrown, as on one thread.
template <class Body>
void parallel_for(std::size_t count, int threads, std::size_t grain, const Body& body) {
    struct Loop {
        const Body& body;
        Watcher* watcher;
        std::size_t failed_at;
        std::exception_ptr failure;
        std::mutex mutex;
    } loop{body, Watch::current(), count, {}, {}};
    const grb_loop_body run = [](void* context, std::size_t i, std::size_t end, [[maybe_unused]] int worker) {
        Loop& self = *static_cast<Loop*>(context);
        const Watch watch(self.watcher);
        try {
            if (self.watcher != nullptr) self.watcher->check();
            for (; i < end; ++i) {
                if constexpr (std::is_invocable_v<const Body&, std::size_t, int>) {
                    self.body(i, worker);
                } else {
                    self.body(i);
                }
            }
            return true;
        } catch (...) {
            const std::lock_guard lock(self.mutex);
            if (i < self.failed_at) {
                self.failed_at = i;
                self.failure = std::current_exception();
            }
            return false;
        }
    };
    if (!grb_parallel_for(count, threads, grain, run, &loop)) std::rethrow_exception(loop.failure);
}

}  // namespace gravreg
