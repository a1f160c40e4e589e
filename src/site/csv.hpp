// A CSV table, built cell by cell.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/text/text.hpp"

namespace gravreg::site {

class Csv {
public:
    explicit Csv(std::string_view heading) : content_(heading) {}

    Csv& row() {
        separator_ = '\n';
        return *this;
    }
    Csv& text(std::string_view value) { return add(io::csv_cell(value)); }
    /// Empty without a value.
    Csv& number(std::optional<double> value) { return add(value ? io::format_number(*value) : ""); }
    Csv& count(std::optional<std::size_t> value) { return add(value ? std::to_string(*value) : ""); }

    std::string content() const { return content_ + '\n'; }

private:
    Csv& add(const std::string& cell) {
        content_ += separator_ + cell;
        separator_ = ',';
        return *this;
    }

    std::string content_;
    char separator_ = '\n';
};

}  // namespace gravreg::site
