// Order statistics, and a repeatable shuffle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace gravreg {

/// The value that this share of `values` lies below; 0 if there are none.
template <class T>
T quantile(std::vector<T> values, double share) {
    if (values.empty()) return T{};
    const auto at = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::nth_element(values.begin(), at, values.end());
    return *at;
}

/// Visits 0 to count - 1, each once, in an order whose every prefix is spread evenly over them: steps of the golden
/// section. Over points in Morton order, a prefix is then spread evenly in space.
class SpreadOrder {
public:
    explicit SpreadOrder(std::uint64_t count)
        : count_(std::max<std::uint64_t>(count, 1)),
          step_(static_cast<std::uint64_t>(0.6180339887498949 * static_cast<double>(count_))) {
        while (std::gcd(step_, count_) != 1) ++step_;
    }
    std::size_t operator[](std::uint64_t i) const { return i * step_ % count_; }

private:
    std::uint64_t count_;
    std::uint64_t step_;
};

}  // namespace gravreg
