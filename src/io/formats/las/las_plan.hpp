// What goes into a LAS file that is about to be written.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/formats/las/las.hpp"
#include "io/records/scan_facts.hpp"

namespace gravreg::io::las {

/// A variable-length record to copy, with its header. Waveforms can be gigabytes, so it stays in its file.
struct BorrowedRecord {
    InputFile file;
    Record record;
};

struct Plan {
    std::string header;  ///< of the size of version 1.4, with its flags and what is kept from the source
    int minor = 2;
    int format = 0;
    Layout layout;  ///< with x, y and z not yet scaled
    Recoder recoder;
    double finest_scale = 0;
    std::vector<BorrowedRecord> records;
    std::vector<std::string> notes;
};

/// A record with this content, which is an extended one if it is too long for another.
BorrowedRecord make_record(const std::string& user, std::uint16_t id, const std::string& description,
                           const std::string& content);

/// Keeps a LAS source's points as they are if it can. Making new ones needs complete facts: it throws Contradiction
/// without them. The coordinate system is that of `target`, if that states one.
Plan make_plan(const InputFile& file, const ScanDescription& source, const Pose& pose, const ScanFacts& facts,
               const std::filesystem::path& target, const std::filesystem::path& output);

}  // namespace gravreg::io::las
