// The per-point fields of a scan, and moving one field of many records at a time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/file/input_file.hpp"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are kept in the byte order of PCD and LAS");

namespace gravreg::io {

/// In the order of the data types of LAS extra bytes.
enum class Type { kU8, kI8, kU16, kI16, kU32, kI32, kU64, kI64, kF32, kF64 };

/// Calls `action` with a zero of the C++ type.
template <class Action>
auto with_type(Type type, const Action& action) {
    switch (type) {
        case Type::kU8:
            return action(std::uint8_t{});
        case Type::kI8:
            return action(std::int8_t{});
        case Type::kU16:
            return action(std::uint16_t{});
        case Type::kI16:
            return action(std::int16_t{});
        case Type::kU32:
            return action(std::uint32_t{});
        case Type::kI32:
            return action(std::int32_t{});
        case Type::kU64:
            return action(std::uint64_t{});
        case Type::kI64:
            return action(std::int64_t{});
        case Type::kF32:
            return action(float{});
        default:
            return action(double{});
    }
}

inline std::size_t size_of(Type type) {
    return with_type(type, [](auto zero) { return sizeof zero; });
}

inline bool is_real(Type type) {
    return type == Type::kF32 || type == Type::kF64;
}

template <class T>
T load(const void* bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

template <class T>
void store(void* bytes, T value) {
    std::memcpy(bytes, &value, sizeof value);
}

struct Field {
    Field() = default;
    Field(std::string field_name, Type field_type, std::size_t field_offset = 0, std::size_t field_count = 1)
        : name(std::move(field_name)), type(field_type), kept(field_type), offset(field_offset), count(field_count) {}

    bool is_axis() const { return name == "x" || name == "y" || name == "z"; }
    bool is_scaled() const { return scale != 1 || bias != 0; }
    /// Whether the record holds the value just as it is.
    bool is_plain() const { return bits == 0 && !is_scaled() && !no_data; }
    std::size_t size() const { return size_of(type) * count; }
    /// One value of an array, named "name_index".
    Field element(std::size_t index) const;

    std::string name;
    Type type = Type::kF32;  ///< in the record
    Type kept = Type::kF32;  ///< what holds its value in another file; text is parsed into doubles whatever it states
    std::size_t offset = 0;
    std::size_t count = 1;
    unsigned shift = 0;  ///< with `bits`, a part of a byte
    unsigned bits = 0;
    double scale = 1;  ///< value = stored * scale + bias
    double bias = 0;
    std::optional<double> no_data;  ///< the stored value that stands for NaN
};

using FieldTriple = std::array<Field, 3>;

struct Layout {
    /// Places the field at the end of the record.
    Field add(const std::string& name, Type type, std::size_t count = 1);
    /// The field of that name, if it has one value.
    const Field* find(std::string_view name) const;
    std::optional<FieldTriple> find_triple(std::string_view a, std::string_view b, std::string_view c) const;
    /// "rgb" or "rgba" as PCL packs them into four bytes.
    const Field* packed_colour() const;
    /// Red, green and blue, whether they are packed or not.
    std::optional<FieldTriple> colour() const;
    /// Only beside a colour.
    std::optional<Field> alpha() const;
    /// As PCL would list them: x y z first, and colour as one field.
    std::vector<std::string> usual_names() const;

    std::vector<Field> fields;  ///< padding has none
    std::size_t record_size = 0;
};

/// The channels of PCL's packed colour at `offset`, as red, green and blue.
FieldTriple packed_channels(std::size_t offset);

/// Lower case, with letters and digits only, and without a unit in brackets: "Normal X [m]" is "normalx".
std::string name_key(std::string_view name);

/// Removes the fields named "_", and leaves their bytes in the record.
void drop_padding(Layout& layout);

/// Gives the fields their usual PCL names, and makes all names distinct and fit for a header.
void normalise_names(Layout& layout);

/// Refuses a layout that is past the limits or lacks x, y or z.
void check_layout(const Layout& layout, const InputFile& file);

/// values[i * step] = the field in record i.
void load_column(const Field& field, const std::uint8_t* records, std::size_t record_size, std::size_t count,
                 double* values, std::size_t step = 1);

/// The reverse. Integers are rounded and clamped; returns how many values that changed.
std::size_t store_column(const Field& field, std::uint8_t* records, std::size_t record_size, std::size_t count,
                         const double* values, std::size_t step = 1);

/// Copies `size` bytes of each of `count` records.
void copy_column(const std::uint8_t* from, std::size_t from_stride, std::uint8_t* to, std::size_t to_stride,
                 std::size_t size, std::size_t count);

/// Packed triples from three fields.
void load_triples(const FieldTriple& fields, const std::uint8_t* records, std::size_t record_size, std::size_t count,
                  double* xyz);

}  // namespace gravreg::io
