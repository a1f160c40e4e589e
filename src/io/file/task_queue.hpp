// Numbered tasks on several threads, with the outcome that one thread would have.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>

namespace gravreg::io {

class TaskQueue {
public:
    /// Runs tasks 0 to count - 1, handed out in order. If any throws, the exception of the lowest one is rethrown.
    void run(std::uint64_t count, int threads, const std::function<void(std::uint64_t task, int worker)>& action);

    /// From inside a task: runs `action` once all earlier tasks have run theirs, or not at all if one of them failed.
    /// Either every task calls this once, or none does.
    void in_order(std::uint64_t task, const std::function<void()>& action);

private:
    std::mutex mutex_;
    std::condition_variable changed_;
    std::uint64_t turn_ = 0;
    std::uint64_t end_ = 0;  ///< the count, or the lowest task that failed
};

}  // namespace gravreg::io
