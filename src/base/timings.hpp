// Wall time by stage, and word of the stage that is running.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <string>

namespace gravreg {

struct Timings {
    std::map<std::string, double> seconds;
    std::function<void(const std::string& stage)> on_stage;  ///< optional; called from the caller's thread
};

/// Adds its own lifetime to a stage. Timers do not nest.
class StageTimer {
public:
    StageTimer(Timings& timings, const std::string& stage) : total_(timings.seconds[stage]) {
        if (timings.on_stage) timings.on_stage(stage);
    }
    ~StageTimer() { total_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }
    StageTimer(const StageTimer&) = delete;
    StageTimer& operator=(const StageTimer&) = delete;

private:
    double& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace gravreg
