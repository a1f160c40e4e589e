// Sorts stations into storeys, by their floors and by which stand over others.
#pragma once

#include "report/survey/standpoint.hpp"

namespace gravreg::report {

struct Storey {
    double floor = 0;
    std::vector<std::size_t> standpoints;  ///< indices
};

/// Lowest first. There is one unless some station stands over another, so a hillside or a sloping tunnel is one.
/// A half landing goes with the storey below, and the open air with the storey at its usual height.
std::vector<Storey> find_storeys(const std::vector<Standpoint>& standpoints, double metre);

}  // namespace gravreg::report
