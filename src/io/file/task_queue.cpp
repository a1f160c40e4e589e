#include "io/file/task_queue.hpp"

#include "base/parallel.hpp"

namespace gravreg::io {

void TaskQueue::run(std::uint64_t count, int threads, const std::function<void(std::uint64_t, int)>& action) {
    turn_ = 0;
    end_ = count;
    parallel_for(count, threads, 1, [&](std::uint64_t task, int worker) {
        try {
            action(task, worker);
        } catch (...) {
            const std::lock_guard lock(mutex_);
            if (task < end_) end_ = task;
            changed_.notify_all();
            throw;
        }
    });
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
