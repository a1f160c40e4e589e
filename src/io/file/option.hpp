// The options that a message can point to. What they are called is up to the program that offers them.
#pragma once

#include <string>
#include <string_view>

namespace gravreg::io {

enum class Option { kDecimal, kColumns, kUnits, kCompress, kOffset };

/// How a user would give `option`, with `value` unless that is empty.
using OptionWording = std::string (*)(Option option, std::string_view value);

/// The member of ReadOptions or WriteOptions.
inline const char* option_name(Option option) {
    constexpr const char* kNames[] = {"decimal", "columns", "units", "compress", "offset"};
    return kNames[static_cast<int>(option)];
}

/// Such as "the option columns=x,y,z".
inline std::string plain_wording(Option option, std::string_view value) {
    return std::string("the option ") + option_name(option) + (value.empty() ? "" : "=") + std::string(value);
}

}  // namespace gravreg::io
