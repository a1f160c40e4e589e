// Sorts the fields of a scan into LAS's own and extra bytes.
#pragma once

#include "io/records/scan_facts.hpp"

namespace gravreg::io::las {

/// Whether the scan has values of LAS's own fields that point formats 6 to 10 hold, and 0 to 5 do not.
bool needs_newer_format(const Layout& source, const ScanFacts& facts);

struct NewPoints {
    Layout layout;  ///< with x, y and z not yet scaled
    Recoder recoder;
    std::string descriptors;  ///< of the extra bytes
    std::vector<std::string> notes;
};

/// `facts` must be complete. Refuses more fields than LAS can describe.
NewPoints plan_points(const ScanDescription& source, const Pose& pose, const ScanFacts& facts, int format,
                      const std::filesystem::path& output);

}  // namespace gravreg::io::las
