// What the user can say about a file that could mean two things.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/file/option.hpp"
#include "io/units/units.hpp"

namespace gravreg::io {

enum class DecimalMark { kDetect, kPoint, kComma };

/// Settles what a file leaves open. The defaults read every file that has only one meaning.
struct ReadOptions {
    DecimalMark decimal = DecimalMark::kDetect;
    /// What the first columns of a text scan hold, such as {"id", "x", "y", "z"}; "_" skips one. For a .bin scan, the
    /// float fields of a record. Formats that describe themselves ignore it.
    std::vector<std::string> columns;
    /// The code page of text that is neither UTF-8 nor UTF-16, by its iconv name. Empty: Windows-1252.
    std::string encoding;
    /// In a folder, each scan of a file stands alone even if they are registered. No reader looks at it.
    bool split_scans = false;
    /// What scans are in, whatever they state. It changes no coordinate.
    std::optional<Units> units;
    OptionWording wording = plain_wording;  ///< for messages
};

}  // namespace gravreg::io
