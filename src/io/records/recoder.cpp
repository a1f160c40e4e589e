#include "io/records/recoder.hpp"

#include <algorithm>
#include <cmath>

namespace gravreg::io {
namespace {

template <std::size_t Size>
void spread_bits(const std::array<std::uint8_t, 4>* table, const std::uint8_t* from, std::size_t from_stride,
                 std::uint8_t* to, std::size_t to_stride, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) std::memcpy(to + i * to_stride, &table[from[i * from_stride]], Size);
}

/// The usual way of LAS's intensity into PCL's.
void words_to_floats(const std::uint8_t* from, std::size_t from_stride, std::uint8_t* to, std::size_t to_stride,
                     std::size_t count) {
    for (std::size_t i = 0; i < count; ++i)
        store<float>(to + i * to_stride, load<std::uint16_t>(from + i * from_stride));
}

/// channel_to_bytes for 16-bit integers, as LAS has them. Returns whether they hold more than `depth` says.
bool words_to_bytes(const std::uint8_t* from, std::size_t from_stride, ColourDepth depth, std::uint8_t* to,
                    std::size_t to_stride, std::size_t count) {
    unsigned lost = 0;
    if (depth.full == 255) {
        for (std::size_t i = 0; i < count; ++i, from += from_stride) {
            lost |= from[1];
            to[i * to_stride] = from[0];
        }
    } else if (depth.exact) {
        for (std::size_t i = 0; i < count; ++i, from += from_stride) {
            lost |= from[0] * (from[0] ^ from[1]);  // the low byte must be 0 or repeat the high one
            to[i * to_stride] = from[1];
        }
    } else {
        copy_column(from + 1, from_stride, to, to_stride, 1, count);
    }
    return lost != 0;
}

/// The inverse transpose, up to a positive factor.
Pose for_normals(const Pose& m) {
    const auto at = [&](std::size_t row, std::size_t column) { return m[4 * (row % 3) + column % 3]; };
    const double sign = std::copysign(1.0, determinant(m));
    Pose result = kIdentityPose;
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t k = 0; k < 3; ++k)
            result[4 * i + k] = sign * (at(i + 1, k + 1) * at(i + 2, k + 2) - at(i + 1, k + 2) * at(i + 2, k + 1));
    }
    return result;
}

void turn_only(const Pose& matrix, double* xyz, std::size_t count) {
    for (double* p = xyz; p != xyz + 3 * count; p += 3) {
        const double before = std::hypot(p[0], p[1], p[2]);
        move_points(matrix, p, 1, true, p);
        const double factor = before > 0 ? before / std::hypot(p[0], p[1], p[2]) : 1;
        for (std::size_t k = 0; k < 3; ++k) p[k] *= factor;
    }
}

}  // namespace

ChannelReport channel_to_bytes(const double* values, std::size_t count, double full, std::uint8_t* bytes,
                               std::size_t stride) {
    double largest = 0;
    bool exact = true;
    const bool wide = full > 255;
    const double factor = 255 / full;
    for (std::size_t i = 0; i < count; ++i) {
        const double value = values[i];
        largest = std::max(largest, value);
        const double clamped = std::min(full, std::max(0.0, value));  // and NaN becomes 0
        int byte = 0;
        if (wide) {
            // Programs widen a byte by shifting it, or by repeating it.
            byte = static_cast<int>(clamped) >> 8;
            exact &= (value == byte * 256) | (value == byte * 257);
        } else {
            byte = static_cast<int>(std::lrint(clamped * factor));
            exact &= std::abs(value * factor - byte) < 0.01;
        }
        bytes[i * stride] = static_cast<std::uint8_t>(byte);
    }
    return {largest, exact};
}

std::size_t move_points(const Pose& pose, const double* xyz, std::size_t count, bool keep_zeros, double* moved) {
    using Pair = double __attribute__((vector_size(16)));
    const Pose m = pose;  // a copy cannot alias `moved`, so it stays in registers
    const std::array<Pair, 4> top{{{m[0], m[4]}, {m[1], m[5]}, {m[2], m[6]}, {m[3], m[7]}}};
    std::size_t zeros = 0;
    for (std::size_t i = 0; i < 3 * count; i += 3) {
        const double x = xyz[i];
        const double y = xyz[i + 1];
        const double z = xyz[i + 2];
        const bool is_zero = (load<std::uint64_t>(&x) | load<std::uint64_t>(&y) | load<std::uint64_t>(&z)) << 1 == 0;
        store(moved + i, top[0] * x + top[1] * y + top[2] * z + top[3]);
        moved[i + 2] = m[8] * x + m[9] * y + m[10] * z + m[11];
        if (is_zero) {
            ++zeros;
            if (keep_zeros) std::fill_n(moved + i, 3, 0.0);
        }
    }
    return zeros;
}

std::size_t store_points(const double* xyz, std::size_t count, Type type, std::uint8_t* records,
                         std::size_t record_size) {
    if (type == Type::kF64) {
        copy_column(reinterpret_cast<const std::uint8_t*>(xyz), 3 * sizeof(double), records, record_size,
                    3 * sizeof(double), count);
        return 0;
    }
    // Below 2^14 every float is near enough. Testing the exponents' bits together is cheaper than testing each value.
    constexpr std::uint32_t kMagnitude = 0x7FFFFFFF;
    constexpr std::uint32_t kLimit = 0x46800000;
    std::uint32_t beyond = 0;
    // Converting a run of values and then spreading it out is vectorised; converting into the records is not.
    constexpr std::size_t kRun = 256;
    std::array<float, 3 * kRun> singles;
    for (std::size_t first = 0; first < count; first += kRun) {
        const std::size_t size = std::min(kRun, count - first);
        for (std::size_t i = 0; i < 3 * size; ++i) {
            singles[i] = static_cast<float>(xyz[3 * first + i]);
            beyond |= kLimit - 1 - (load<std::uint32_t>(&singles[i]) & kMagnitude);
        }
        for (std::size_t i = 0; i < size; ++i) {
            std::memcpy(records + (first + i) * record_size, &singles[3 * i], 3 * sizeof(float));
        }
    }
    return beyond <= kMagnitude ? 0 : 3 * count - std::count_if(xyz, xyz + 3 * count, fits_float);
}

std::vector<FieldTriple> direction_fields(const Layout& layout) {
    std::vector<FieldTriple> triples;
    for (const std::string stem : {"normal_", "principal_curvature_", "wave_"}) {
        if (const auto triple = layout.find_triple(stem + "x", stem + "y", stem + "z")) triples.push_back(*triple);
    }
    return triples;
}

void Recoder::copy(const Field& from, const Field& to) {
    const bool same_bytes = from.type == to.type && from.is_plain() && to.is_plain();
    if (from.count > 1) {
        for (std::size_t k = 0; k < from.count; ++k) copy(from.element(k), to.element(k));
    } else if (same_bytes) {
        const bool joins = !runs_.empty() && runs_.back().from + runs_.back().size == from.offset &&
                           runs_.back().to + runs_.back().size == to.offset;
        if (!joins) runs_.push_back({from.offset, to.offset, 0});
        runs_.back().size += from.size();
    } else if (from.bits != 0 && to.bits == 0 && to.type == Type::kU8) {
        const bool joins = !spreads_.empty() && spreads_.back().from == from.offset &&
                           spreads_.back().to + spreads_.back().size == to.offset && spreads_.back().size < 4;
        if (!joins) spreads_.push_back({from.offset, to.offset, 0, {}});
        BitSpread& spread = spreads_.back();
        for (unsigned byte = 0; byte < spread.table.size(); ++byte) {
            spread.table[byte][spread.size] = byte >> from.shift & ((1U << from.bits) - 1);
        }
        ++spread.size;
    } else if (from.type == Type::kU16 && to.type == Type::kF32 && from.is_plain() && to.is_plain()) {
        steps_.emplace_back([source = from.offset, target = to.offset](const Job& job) {
            words_to_floats(job.from + source, job.from_size, job.to + target, job.to_size, job.count);
        });
    } else {
        steps_.emplace_back([from, to](const Job& job) {
            job.load(from);
            job.state.altered_values += job.store(to);
        });
    }
}

void Recoder::scale(const Field& from, const Field& to, double factor, double shift) {
    steps_.emplace_back([from, to, factor, shift](const Job& job) {
        job.load(from);
        for (std::size_t i = 0; i < job.count; ++i) job.state.values[i] = job.state.values[i] * factor + shift;
        job.store(to);
    });
}

void Recoder::map(const Field& from, const Field& to, std::function<double(double)> function) {
    steps_.emplace_back([from, to, function = std::move(function)](const Job& job) {
        job.load(from);
        for (std::size_t i = 0; i < job.count; ++i) job.state.values[i] = function(job.state.values[i]);
        job.store(to);
    });
}

void Recoder::fill(const Field& to, double value) {
    if (to.bits != 0) {
        steps_.emplace_back(
            [to, value](const Job& job) { store_column(to, job.to, job.to_size, job.count, &value, 0); });
        return;
    }
    std::array<std::uint8_t, sizeof(double)> bytes{};
    store_column(Field("", to.type), bytes.data(), 0, 1, &value);
    steps_.emplace_back([bytes, offset = to.offset, size = to.size()](const Job& job) {
        copy_column(bytes.data(), 0, job.to + offset, job.to_size, size, job.count);
    });
}

void Recoder::rotate(const FieldTriple& from, const FieldTriple& to, const Pose& pose) {
    Pose rotation = pose;
    rotation[3] = rotation[7] = rotation[11] = 0;
    // Under a change of units, a waveform's step changes as points do, and other directions keep their lengths.
    const bool keep_length = !is_rigid(rotation) && from[0].name != "wave_x";
    if (keep_length && from[0].name == "normal_x") rotation = for_normals(rotation);
    steps_.emplace_back([from, to, rotation, keep_length](const Job& job) {
        double* xyz = job.state.values.data();
        load_triples(from, job.from, job.from_size, job.count, xyz);
        keep_length ? turn_only(rotation, xyz, job.count) : void(move_points(rotation, xyz, job.count, true, xyz));
        for (std::size_t k = 0; k < 3; ++k) store_column(to[k], job.to, job.to_size, job.count, xyz + k, 3);
    });
}

void Recoder::colour(const FieldTriple& from, const FieldTriple& to, ColourDepth depth) {
    for (std::size_t k = 0; k < 3; ++k) {
        if (from[k].type == Type::kU8 && from[k].is_plain() && depth.full == 255) {
            copy(from[k], to[k]);
            continue;
        }
        if (from[k].type == Type::kU16 && from[k].is_plain() && depth.full >= 255) {
            steps_.emplace_back([source = from[k].offset, offset = to[k].offset, depth](const Job& job) {
                job.state.colour_is_deeper |=
                    words_to_bytes(job.from + source, job.from_size, depth, job.to + offset, job.to_size, job.count);
            });
            continue;
        }
        steps_.emplace_back([channel = from[k], offset = to[k].offset, depth](const Job& job) {
            job.load(channel);
            const ChannelReport report =
                channel_to_bytes(job.state.values.data(), job.count, depth.full, job.to + offset, job.to_size);
            job.state.colour_is_deeper |= report.largest > depth.full || (depth.exact && !report.exact);
        });
    }
}

void Recoder::apply(const std::uint8_t* from, std::size_t from_size, std::uint8_t* to, std::size_t to_size,
                    std::size_t count, State& state) const {
    state.values.resize(std::max(state.values.size(), 3 * count));
    for (const ByteRun& run : runs_) copy_column(from + run.from, from_size, to + run.to, to_size, run.size, count);
    for (const BitSpread& spread : spreads_) {
        constexpr std::array kSpreads{spread_bits<1>, spread_bits<2>, spread_bits<3>, spread_bits<4>};
        kSpreads[spread.size - 1](spread.table.data(), from + spread.from, from_size, to + spread.to, to_size, count);
    }
    const Job job{from, from_size, to, to_size, count, state};
    for (const auto& step : steps_) step(job);
}

}  // namespace gravreg::io
