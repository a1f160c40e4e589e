#include "io/task_queue.hpp"

#include <omp.h>

#include <algorithm>

namespace gravreg::io {

void TaskQueue::run(std::uint64_t count, int threads, const std::function<void(std::uint64_t, int)>& action) {
    next_ = turn_ = 0;
    end_ = count;
    error_ = nullptr;
    const auto work = [&](int worker) {
        for (;;) {
            std::unique_lock lock(mutex_);
            const std::uint64_t task = next_++;
            if (task >= end_) return;
            lock.unlock();
            try {
                action(task, worker);
            } catch (...) {
                lock.lock();
                if (task < end_) {
                    end_ = task;
                    error_ = std::current_exception();
                }
                changed_.notify_all();
            }
        }
    };
    if (threads <= 1 || count <= 1) {
        work(0);
    } else {
#pragma omp parallel num_threads(threads)
        work(omp_get_thread_num());
    }
    if (error_) std::rethrow_exception(error_);
}

void TaskQueue::in_order(std::uint64_t task, const std::function<void()>& action) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return turn_ == task || end_ < task; });
    if (end_ < task) return;
    lock.unlock();
    action();
    lock.lock();
    ++turn_;
    changed_.notify_all();
}

}  // namespace gravreg::io
