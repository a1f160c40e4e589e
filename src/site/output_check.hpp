// Keeps the outputs of a batch or a survey away from its inputs.
#pragma once

#include "site/layout.hpp"

namespace gravreg::site {

/// Outputs among the scans would be taken for scans by the next run, and could replace an input. Throws RequestError if
/// one of the `folders` that get written is a scene's own, or one of the `clouds` is a scan. Without `clouds`, they may
/// have any name, so no scan may lie in those folders.
void check_output_is_apart(const std::vector<Scene>& scenes, const std::vector<fs::path>& folders,
                           const std::vector<fs::path>& clouds = {});

}  // namespace gravreg::site
