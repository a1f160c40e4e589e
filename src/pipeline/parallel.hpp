// A parallel loop whose body may throw.
#pragma once

#include <cstddef>
#include <exception>

namespace gravreg {

/// Calls body(i) for each i below `count`, handing out `grain` at a time. Rethrows the failure with the lowest i.
template <class Body>
void parallel_for(std::size_t count, int threads, std::size_t grain, const Body& body) {
    std::exception_ptr failure;
    std::size_t failed_at = count;
#pragma omp parallel for num_threads(threads) schedule(dynamic, grain)
    for (std::size_t i = 0; i < count; ++i) {
        try {
            body(i);
        } catch (...) {
#pragma omp critical(gravreg_parallel_for)
            if (i < failed_at) {
                failed_at = i;
                failure = std::current_exception();
            }
        }
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace gravreg
