#include "site/progress.hpp"

#include <cmath>

namespace gravreg::site {

std::string duration_text(double seconds) {
    if (seconds < 90) return std::to_string(std::lround(std::ceil(seconds))) + " s";
    const long minutes = std::lround(seconds / 60);
    if (minutes < 90) return std::to_string(minutes) + " min";
    return std::to_string(minutes / 60) + " h " + std::to_string(minutes % 60) + " min";
}

void Progress::step(const std::string& what) {
    ++done_;
    std::string line = '[' + std::to_string(done_) + '/' + std::to_string(total_) + "] " + what;
    if (done_ < total_) line += "; about " + duration_text(clock_.seconds() / done_ * (total_ - done_)) + " left";
    say_(line);
}

}  // namespace gravreg::site
