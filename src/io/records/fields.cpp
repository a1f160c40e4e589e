#include "io/records/fields.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "io/file/limits.hpp"
#include "io/text/cells.hpp"
#include "io/text/utf8.hpp"

namespace gravreg::io {
namespace {

/// By name_key.
std::string usual_name(const std::string& key) {
    static constexpr std::pair<std::string_view, std::string_view> kNames[] = {
        {"x", "x"},
        {"y", "y"},
        {"z", "z"},
        {"intensity", "intensity"},
        {"red", "red"},
        {"green", "green"},
        {"blue", "blue"},
        {"alpha", "alpha"},
        {"diffusered", "red"},
        {"diffusegreen", "green"},
        {"diffuseblue", "blue"},
        {"rgb", "rgb"},
        {"rgba", "rgba"},
        {"nx", "normal_x"},
        {"ny", "normal_y"},
        {"nz", "normal_z"},
        {"normalx", "normal_x"},
        {"normaly", "normal_y"},
        {"normalz", "normal_z"},
        {"curvature", "curvature"},
        {"label", "label"},
    };
    const std::string_view bare = std::string_view(key).substr(starts_with(key, "scalar") ? 6 : 0);  // CloudCompare
    for (const auto& [spelling, name] : kNames) {
        if (bare == spelling) return std::string(name);
    }
    return {};
}

std::string fit_for_header(std::string name) {
    constexpr std::size_t kLongestName = 200;
    name.resize(std::min(name.size(), kLongestName));
    const bool readable = is_utf8(name);
    for (char& c : name) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte <= ' ' || byte == 0x7F || c == '"' || (byte > 0x7F && !readable)) c = '_';
    }
    return name.empty() || name == "_" ? "field" : name;
}

template <class T>
void load_adjacent(const FieldTriple& fields, const std::uint8_t* records, std::size_t record_size, std::size_t count,
                   double* __restrict xyz) {
    const std::uint8_t* first = records + fields[0].offset;
    if (fields[0].is_scaled() || fields[1].is_scaled() || fields[2].is_scaled()) {
        const std::array<double, 3> scale{fields[0].scale, fields[1].scale, fields[2].scale};
        const std::array<double, 3> bias{fields[0].bias, fields[1].bias, fields[2].bias};
        for (std::size_t i = 0; i < count; ++i, first += record_size) {
            for (std::size_t k = 0; k < 3; ++k) xyz[3 * i + k] = load<T>(first + k * sizeof(T)) * scale[k] + bias[k];
        }
    } else if (record_size == 3 * sizeof(T)) {
        // The compiler turns a loop over single loads from bytes into scalar code, and this into vectors.
        std::size_t i = 0;
        for (std::array<T, 8> values{}; i + values.size() <= 3 * count; i += values.size()) {
            std::memcpy(values.data(), first + i * sizeof(T), sizeof values);
            std::copy(values.begin(), values.end(), xyz + i);
        }
        for (; i < 3 * count; ++i) xyz[i] = load<T>(first + i * sizeof(T));
    } else {
        for (std::size_t i = 0; i < count; ++i, first += record_size) {
            for (std::size_t k = 0; k < 3; ++k) xyz[3 * i + k] = load<T>(first + k * sizeof(T));
        }
    }
}

/// The nearest T in [low, high], and 0 for NaN.
template <class T>
T nearest_integer(double value, T low, T high) {
    if (value >= static_cast<double>(high)) return high;
    if (value <= static_cast<double>(low)) return low;
    return std::isnan(value) ? T{} : static_cast<T>(value + std::copysign(0.49999999999999994, value));
}

template <std::size_t Size>
void copy_fixed(const std::uint8_t* from, std::size_t from_stride, std::uint8_t* to, std::size_t to_stride,
                std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) std::memcpy(to + i * to_stride, from + i * from_stride, Size);
}

}  // namespace

Field Field::element(std::size_t index) const {
    Field one = *this;
    if (count > 1) one.name += "_" + std::to_string(index);
    one.offset += index * size_of(type);
    one.count = 1;
    return one;
}

Field Layout::add(const std::string& name, Type type, std::size_t count) {
    fields.emplace_back(name, type, record_size, count);
    record_size += fields.back().size();
    return fields.back();
}

const Field* Layout::find(std::string_view name) const {
    for (const Field& field : fields) {
        if (field.name == name && field.count == 1) return &field;
    }
    return nullptr;
}

std::optional<FieldTriple> Layout::find_triple(std::string_view a, std::string_view b, std::string_view c) const {
    const std::array<const Field*, 3> found{find(a), find(b), find(c)};
    if (found[0] == nullptr || found[1] == nullptr || found[2] == nullptr) return std::nullopt;
    return FieldTriple{*found[0], *found[1], *found[2]};
}

const Field* Layout::packed_colour() const {
    for (const char* name : {"rgb", "rgba"}) {
        const Field* field = find(name);
        if (field != nullptr && size_of(field->type) == 4) return field;
    }
    return nullptr;
}

std::optional<FieldTriple> Layout::colour() const {
    const Field* packed = packed_colour();
    if (packed == nullptr) return find_triple("red", "green", "blue");
    return packed_channels(packed->offset);
}

std::optional<Field> Layout::alpha() const {
    if (const Field* packed = packed_colour()) {
        if (packed->name == "rgba") return Field("alpha", Type::kU8, packed->offset + 3);
    } else if (const Field* field = find("alpha")) {
        if (field->kept == Type::kU8 && colour()) return *field;
    }
    return std::nullopt;
}

std::vector<std::string> Layout::usual_names() const {
    const bool channels = packed_colour() == nullptr && colour();
    const bool has_alpha = channels && alpha();
    std::vector<std::string> names{"x", "y", "z"};
    for (const Field& field : fields) {
        const std::string& name = field.name;
        if (field.is_axis()) continue;
        if ((channels && (name == "green" || name == "blue")) || (has_alpha && name == "alpha")) continue;
        names.push_back(channels && name == "red" ? (has_alpha ? "rgba" : "rgb") : name);
    }
    return names;
}

FieldTriple packed_channels(std::size_t offset) {
    return {Field("red", Type::kU8, offset + 2), Field("green", Type::kU8, offset + 1),
            Field("blue", Type::kU8, offset)};
}

std::string name_key(std::string_view name) {
    std::string key;
    for (const char c : lower_case(name.substr(0, name.find_first_of("([", 1)))) {
        if (is_digit(c) || (c >= 'a' && c <= 'z') || (c & 0x80) != 0) key += c;
    }
    return key;
}

void drop_padding(Layout& layout) {
    const auto is_padding = [](const Field& field) { return field.name == "_"; };
    layout.fields.erase(std::remove_if(layout.fields.begin(), layout.fields.end(), is_padding), layout.fields.end());
}

void normalise_names(Layout& layout) {
    std::set<std::string> names;
    std::map<std::string, Field*> by_key;
    for (Field& field : layout.fields) {
        names.insert(field.name);
        if (field.count == 1) by_key.emplace(name_key(field.name), &field);
    }
    const auto rename = [&](Field& field, const std::string& name) {
        if (!name.empty() && names.insert(name).second) field.name = name;
    };
    for (Field& field : layout.fields) rename(field, usual_name(name_key(field.name)));
    // These say less, so they count only together, or when nothing else has the name.
    for (const std::string suffix : {"", "f"}) {
        if (by_key.count("r" + suffix) + by_key.count("g" + suffix) + by_key.count("b" + suffix) < 3) continue;
        for (const std::string name : {"red", "green", "blue"}) rename(*by_key[name[0] + suffix], name);
    }
    if (by_key.count("i") != 0 && by_key.count("j") == 0) rename(*by_key["i"], "intensity");

    names.clear();
    for (Field& field : layout.fields) {
        const std::string stem = fit_for_header(field.name);
        field.name = stem;
        for (int copy = 2; !names.insert(field.name).second; ++copy) field.name = stem + "_" + std::to_string(copy);
    }
}

void check_layout(const Layout& layout, const InputFile& file) {
    if (layout.fields.size() > kMaxFields) file.fail("has more fields than the limit of " + std::to_string(kMaxFields));
    for (const std::string axis : {"x", "y", "z"}) {
        if (layout.find(axis) != nullptr) continue;
        std::string names;
        for (const Field& field : layout.fields) names += (names.empty() ? "" : " ") + field.name;
        file.fail("has no " + axis + " coordinate; its fields are " + quote(names));
    }
}

void load_column(const Field& field, const std::uint8_t* records, std::size_t record_size, std::size_t count,
                 double* values, std::size_t step) {
    const std::uint8_t* first = records + field.offset;
    if (field.bits != 0) {
        const unsigned mask = (1U << field.bits) - 1;
        for (std::size_t i = 0; i < count; ++i) values[i * step] = first[i * record_size] >> field.shift & mask;
        return;
    }
    with_type(field.type, [&](auto zero) {
        for (std::size_t i = 0; i < count; ++i) values[i * step] = load<decltype(zero)>(first + i * record_size);
    });
    if (field.no_data) {
        for (std::size_t i = 0; i < count; ++i)
            values[i * step] = values[i * step] == *field.no_data ? NAN : values[i * step];
    }
    if (field.is_scaled()) {
        for (std::size_t i = 0; i < count; ++i) values[i * step] = values[i * step] * field.scale + field.bias;
    }
}

std::size_t store_column(const Field& field, std::uint8_t* records, std::size_t record_size, std::size_t count,
                         const double* values, std::size_t step) {
    std::uint8_t* first = records + field.offset;
    std::size_t changed = 0;
    if (field.bits != 0) {
        const unsigned mask = (1U << field.bits) - 1;
        for (std::size_t i = 0; i < count; ++i) {
            const unsigned stored = nearest_integer(values[i * step], 0U, mask);
            changed += stored != values[i * step];
            first[i * record_size] = (first[i * record_size] & ~(mask << field.shift)) | stored << field.shift;
        }
        return changed;
    }
    with_type(field.type, [&, scaled = field.is_scaled(), scale = field.scale, bias = field.bias,
                           no_data = field.no_data](auto zero) {
        using T = decltype(zero);
        for (std::size_t i = 0; i < count; ++i) {
            double value = scaled ? (values[i * step] - bias) / scale : values[i * step];
            if (no_data && std::isnan(value)) value = *no_data;
            if constexpr (std::is_floating_point_v<T>) {
                store(first + i * record_size, static_cast<T>(value));
            } else {
                const T stored = nearest_integer(value, std::numeric_limits<T>::min(), std::numeric_limits<T>::max());
                changed += static_cast<double>(stored) != value;
                store(first + i * record_size, stored);
            }
        }
    });
    return changed;
}

void copy_column(const std::uint8_t* from, std::size_t from_stride, std::uint8_t* to, std::size_t to_stride,
                 std::size_t size, std::size_t count) {
    // A memcpy of a known size is one move; of any other size it is a call for each record.
    if (size > 32) {
        for (std::size_t i = 0; i < count; ++i) std::memcpy(to + i * to_stride, from + i * from_stride, size);
        return;
    }
    for (std::size_t done = 0, piece = 16; done < size; done += piece) {
        while (piece > size - done) piece /= 2;
        const auto copy = piece == 16  ? copy_fixed<16>
                          : piece == 8 ? copy_fixed<8>
                          : piece == 4 ? copy_fixed<4>
                          : piece == 2 ? copy_fixed<2>
                                       : copy_fixed<1>;
        copy(from + done, from_stride, to + done, to_stride, count);
    }
}

void load_triples(const FieldTriple& fields, const std::uint8_t* records, std::size_t record_size, std::size_t count,
                  double* xyz) {
    const Type type = fields[0].type;
    const auto follows = [&](std::size_t k) {
        return fields[k].type == type && fields[k].offset == fields[0].offset + k * size_of(type) && !fields[k].no_data;
    };
    if (follows(0) && follows(1) && follows(2)) {
        if (type == Type::kF32) return load_adjacent<float>(fields, records, record_size, count, xyz);
        if (type == Type::kF64) return load_adjacent<double>(fields, records, record_size, count, xyz);
        if (type == Type::kI32) return load_adjacent<std::int32_t>(fields, records, record_size, count, xyz);
    }
    for (std::size_t k = 0; k < 3; ++k) load_column(fields[k], records, record_size, count, xyz + k, 3);
}

}  // namespace gravreg::io
