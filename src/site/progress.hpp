// Lines that say how far a run is, and how long is left.
#pragma once

#include <chrono>
#include <functional>
#include <string>

namespace gravreg::site {

/// Takes one line for the user, without its line ending.
using Say = std::function<void(const std::string& line)>;

class Stopwatch {
public:
    double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// "45 s", "12 min" or "3 h 5 min".
std::string duration_text(double seconds);

/// Counts steps of about equal cost.
class Progress {
public:
    Progress(Say say, std::size_t total) : say_(std::move(say)), total_(total) {}

    /// Says "[3/20] WHAT; about 12 s left".
    void step(const std::string& what);

private:
    Say say_;
    std::size_t total_;
    std::size_t done_ = 0;
    Stopwatch clock_;
};

}  // namespace gravreg::site
