// One layout of records for scans whose columns may differ.
#pragma once

#include "io/formats/e57/scan.hpp"

namespace gravreg::io::e57 {

/// Where one scan has each value.
struct ScanColumns {
    struct Source {
        std::optional<std::size_t> column;  ///< none if the scan lacks the field
        double factor = 1;                  ///< to the colours' common depth
    };

    std::array<std::size_t, 3> axes{};
    bool spherical = false;
    std::optional<std::size_t> state;  ///< not 0 where a point has no coordinates
    std::vector<Source> fields;        ///< by field of the layout
};

struct RecordPlan {
    Layout layout;  ///< x, y and z as doubles, and then every field that some scan has
    std::vector<ScanColumns> scans;
    std::vector<std::string> dropped;  ///< fields of text
};

/// For scans[first] up to scans[end]. Refuses one that has points without coordinates.
RecordPlan plan_records(const std::vector<Scan>& scans, std::size_t first, std::size_t end, const InputFile& file);

}  // namespace gravreg::io::e57
