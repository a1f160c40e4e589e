// Upright things cast shadows on the ground and the ceiling, and the sides of those shadows all point at the scanner.
#pragma once

#include "pipeline/scan/pyramid.hpp"

namespace gravreg {

/// The place in plan, within twice `radius` of `centre`, that the most rims of level surfaces point at. None unless
/// clearly more of them do than would by chance.
std::optional<Eigen::Vector2f> shadow_focus(const Pyramid& pyramid, const Eigen::Vector2f& centre, float radius);

}  // namespace gravreg
