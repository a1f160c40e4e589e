#include "io/records/withheld.hpp"

#include <algorithm>

#include "io/records/las_names.hpp"

namespace gravreg::io {

WithheldFlag::WithheldFlag(const Layout& layout) : record_size_(layout.record_size) {
    if (const Field* flags = find_las_field(layout, "classification_flags")) parts_.push_back({*flags, 4});
    if (const Field* own = find_las_field(layout, "withheld")) parts_.push_back({*own, 255});
}

/// Nearly every batch of a LAS file has none, and one sweep over the bytes shows that.
bool WithheldFlag::may_have_any(const std::uint8_t* records, std::size_t count) const {
    return std::any_of(parts_.begin(), parts_.end(), [&](const Part& part) {
        if (part.field.type != Type::kU8 || part.field.is_scaled()) return true;
        unsigned seen = 0;
        for (std::size_t i = 0; i < count; ++i) seen |= records[i * record_size_ + part.field.offset];
        return (seen >> part.field.shift & part.mask) != 0;
    });
}

std::size_t WithheldFlag::mark(const std::uint8_t* records, std::size_t count, std::vector<std::uint8_t>& marks) const {
    if (!may_have_any(records, count)) return 0;
    marks.assign(count, 0);
    std::vector<double> values(count);
    for (const Part& part : parts_) {
        load_column(part.field, records, record_size_, count, values.data());
        for (std::size_t i = 0; i < count; ++i) marks[i] |= has_flag(values[i], part.mask);
    }
    return std::count(marks.begin(), marks.end(), 1);
}

}  // namespace gravreg::io
