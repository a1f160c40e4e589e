// Turns the records of one layout into those of another, a field at a time.
#pragma once

#include <functional>
#include <vector>

#include "io/records/fields.hpp"
#include "io/text/pose_file.hpp"

namespace gravreg::io {

/// How a file's colour channels relate to bytes.
struct ColourDepth {
    double full = 255;  ///< the brightest value: 1, 255 or 65535
    bool exact = true;  ///< whether bytes hold all that the channels do
};

struct ChannelReport {
    double largest = 0;
    bool exact = true;
};

/// bytes[i * stride] = values[i] on a scale to 255.
ChannelReport channel_to_bytes(const double* values, std::size_t count, double full, std::uint8_t* bytes,
                               std::size_t stride);

/// Moves `count` packed triples, and returns how many were (0, 0, 0). With `keep_zeros`, those stay where they are.
std::size_t move_points(const Pose& pose, const double* xyz, std::size_t count, bool keep_zeros, double* moved);

/// Whether a float is within half a millimetre, for lengths in metres. True for NaN, false past a float's range.
inline bool fits_float(double value) {
    const double error = static_cast<float>(value) - value;
    return !(error >= 0.0005 || error <= -0.0005);
}

/// Stores triples at the start of records, as kF32 or kF64. Returns how many values failed fits_float.
std::size_t store_points(const double* xyz, std::size_t count, Type type, std::uint8_t* records,
                         std::size_t record_size);

/// The triples of `layout` that are directions, and so turn with the points.
std::vector<FieldTriple> direction_fields(const Layout& layout);

class Recoder {
public:
    /// One thread's buffer, and what it has seen.
    struct State {
        std::vector<double> values;
        std::uint64_t altered_values = 0;  ///< did not fit their integer type
        bool colour_is_deeper = false;     ///< than `colour` was told
    };

    void copy(const Field& from, const Field& to);
    /// to = from * factor + shift, rounded without counting as altered.
    void scale(const Field& from, const Field& to, double factor, double shift);
    /// to = function(from), likewise.
    void map(const Field& from, const Field& to, std::function<double(double)> function);
    void fill(const Field& to, double value);
    void rotate(const FieldTriple& from, const FieldTriple& to, const Pose& pose);
    /// `to` is three bytes.
    void colour(const FieldTriple& from, const FieldTriple& to, ColourDepth depth);

    void apply(const std::uint8_t* from, std::size_t from_size, std::uint8_t* to, std::size_t to_size,
               std::size_t count, State& state) const;

private:
    struct Job {
        void load(const Field& field) const { load_column(field, from, from_size, count, state.values.data()); }
        std::size_t store(const Field& field) const {
            return store_column(field, to, to_size, count, state.values.data());
        }

        const std::uint8_t* from;
        std::size_t from_size;
        std::uint8_t* to;
        std::size_t to_size;
        std::size_t count;
        State& state;
    };

    struct ByteRun {
        std::size_t from;
        std::size_t to;
        std::size_t size;
    };

    /// The bit fields of one byte, each into a byte of its own.
    struct BitSpread {
        std::size_t from;
        std::size_t to;
        std::size_t size;
        std::array<std::array<std::uint8_t, 4>, 256> table;
    };

    std::vector<BitSpread> spreads_;
    std::vector<ByteRun> runs_;  ///< unchanged bytes, with neighbours joined
    std::vector<std::function<void(const Job&)>> steps_;
};

}  // namespace gravreg::io
