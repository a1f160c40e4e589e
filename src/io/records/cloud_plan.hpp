// The records of a moved scan, for the formats that can describe any fields.
#pragma once

#include "io/records/scan_facts.hpp"

namespace gravreg::io {

enum class RecordStyle {
    kPcl,  ///< packed colour, arrays, and the types that PCL's points have
    kPly,  ///< a byte for each channel of colour, and neither arrays nor 64-bit integers
};

struct CloudPlan {
    Layout layout;    ///< x, y and z, and then the source's fields in their order
    Recoder recoder;  ///< fills all but x, y and z
};

CloudPlan plan_cloud(const Layout& source, const Pose& pose, const ScanFacts& facts, RecordStyle style);

}  // namespace gravreg::io
