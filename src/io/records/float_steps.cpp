#include "io/records/float_steps.hpp"

#include <algorithm>
#include <cmath>

#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

constexpr double kFar = 16384;
constexpr double kBeyondMaps = 1e9;

double float_step(double magnitude) {
    return std::ldexp(1.0, std::ilogb(magnitude) - 23);
}

}  // namespace

void FloatSteps::add(const double* xyz, std::size_t count) {
    constexpr std::size_t kLooks = 16;
    constexpr double kCoarsestRounding = 0.0051;  // of two decimals
    for (std::size_t i = 0; i < count; i += std::max<std::size_t>(1, count / kLooks)) {
        const double* p = xyz + 3 * i;
        if (!(std::abs(p[0]) + std::abs(p[1]) < kBeyondMaps) || (p[0] == 0 && p[1] == 0)) continue;
        ++points_;
        for (std::size_t k = 0; k < axes_.size(); ++k) {
            const double value = std::abs(p[k]);
            if (value < kFar) continue;
            Axis& axis = axes_[k];
            const double step = float_step(value);
            const std::int64_t steps = std::llrint(value / step);
            ++axis.far;
            axis.on_step += std::abs(value - static_cast<double>(steps) * step) < std::min(step / 5, kCoarsestRounding);
            axis.odd += steps % 2;
            axis.nearest = std::min(axis.nearest, value);
            axis.farthest = std::max(axis.farthest, value);
        }
    }
}

void FloatSteps::add(const FloatSteps& other) {
    points_ += other.points_;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        axes_[k].far += other.axes_[k].far;
        axes_[k].on_step += other.axes_[k].on_step;
        axes_[k].odd += other.axes_[k].odd;
        axes_[k].nearest = std::min(axes_[k].nearest, other.axes_[k].nearest);
        axes_[k].farthest = std::max(axes_[k].farthest, other.axes_[k].farthest);
    }
}

std::string FloatSteps::warning(bool floats) const {
    constexpr std::uint64_t kFewestToTell = 16;
    double step = 0;
    bool were_floats = points_ >= kFewestToTell;
    for (const Axis& axis : axes_) {
        // A scan in millimetres has large values too, but as large a spread: its steps are nothing beside its size.
        if (10 * axis.far <= 9 * points_ || axis.nearest < 4 * (axis.farthest - axis.nearest)) continue;
        step = std::max(step, float_step(axis.farthest));
        were_floats = were_floats && axis.on_step == axis.far && axis.odd > 0 && axis.odd < axis.far;
    }
    if (step == 0 || points_ < 2 || !(floats || were_floats)) return "";
    const std::string size = format_number(step < 0.1 ? std::round(step * 1000) / 1000 : step);
    return std::string(floats ? "holds its map coordinates as" : "has map coordinates that were once rounded to") +
           " 32-bit floats, which step by " + size + " there (" + size +
           " m, if these are metres); finer detail is lost, so export it again with doubles, as LAS, or near the "
           "origin";
}

}  // namespace gravreg::io
