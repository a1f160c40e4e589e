// What goes into a LAS file that is about to be written.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/las.hpp"
#include "io/scan_facts.hpp"

namespace gravreg::io::las {

/// A variable-length record to copy, with its header. Waveforms can be gigabytes, so it stays in its file.
struct BorrowedRecord {
    InputFile file;
    Record record;
};

struct Plan {
    std::string header;  ///< of the size of version 1.4, with what is kept from the source
    int minor = 2;
    int format = 0;
    Layout layout;  ///< with x, y and z not yet scaled
    Recoder recoder;
    double finest_scale = 0;
    std::vector<BorrowedRecord> records;
    bool has_wkt = false;
    std::vector<std::string> notes;
};

/// Keeps a LAS source's records, and makes new ones for any other, which needs complete facts: it throws Contradiction
/// without them. The coordinate system is that of `target`, if that is a LAS file.
Plan make_plan(const BlockReader& source, const Pose& pose, const ScanFacts& facts, const std::filesystem::path& target,
               const std::filesystem::path& output);

}  // namespace gravreg::io::las
