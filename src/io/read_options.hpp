// What the user can say about a file that could mean two things.
#pragma once

#include <string>
#include <vector>

namespace gravreg::io {

enum class DecimalMark { kDetect, kPoint, kComma };

/// Settles what a file leaves open. The defaults read every file that has only one meaning.
struct ReadOptions {
    DecimalMark decimal = DecimalMark::kDetect;  ///< --decimal
    /// --columns: what each column of a text scan holds, in order, such as {"id", "x", "y", "z"}; "_" skips one.
    /// For a .bin scan, the float fields of a record. Formats that describe themselves ignore it.
    std::vector<std::string> columns;
    /// --encoding: the code page of text that is neither UTF-8 nor UTF-16, by its iconv name. Empty: Windows-1252.
    std::string encoding;
};

}  // namespace gravreg::io
