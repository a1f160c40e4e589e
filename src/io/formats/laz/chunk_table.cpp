// Each size is stored as its difference from the one before, in LAZ's adaptive arithmetic code: first the number of
// bits in the difference, then the top 8 of them, and then the rest as they are.
#include "io/formats/laz/chunk_table.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace gravreg::io::laz {
namespace {

constexpr std::uint32_t kShortestRange = 1U << 24;
constexpr unsigned kModelledBits = 8;
constexpr unsigned kMostRawBits = 19;  // in one step; more take 16 first

/// The odds of each symbol, learnt from those so far and renewed at growing intervals.
class Model {
public:
    static Model of_bit() { return {2, 13, 4, 64}; }
    static Model of_symbols(std::uint32_t count) { return {count, 15, (count + 6) / 2, (count + 6) * 8}; }

    /// Where `symbol` starts within `range`; for one past the last, that is `range`.
    std::uint32_t start(std::uint32_t symbol, std::uint32_t range) const {
        return symbol == counts_.size() ? range : starts_[symbol] * (range >> precision_);
    }

    void learn(std::uint32_t symbol) {
        ++counts_[symbol];
        if (--until_renewal_ > 0) return;
        if (const std::uint32_t sum = total(); sum > 1U << precision_) {
            for (std::uint32_t& count : counts_) count = (count + 1) / 2;
            // The model of a bit halves its total, and not the count of its ones.
            if (precision_ == 13) counts_[1] = std::max((sum + 1) / 2 - counts_[0], 1U);
        }
        renew();
        until_renewal_ = interval_ = std::min(5 * interval_ / 4, longest_interval_);
    }

private:
    Model(std::uint32_t symbols, unsigned precision, std::uint32_t interval, std::uint32_t longest_interval)
        : counts_(symbols, 1),
          starts_(symbols),
          precision_(precision),
          interval_(interval),
          longest_interval_(longest_interval),
          until_renewal_(interval) {
        renew();
    }

    std::uint32_t total() const { return std::accumulate(counts_.begin(), counts_.end(), 0U); }

    void renew() {
        const std::uint32_t scale = (1U << 31) / std::max(total(), 1U);
        std::uint32_t sum = 0;
        for (std::size_t k = 0; k < counts_.size(); sum += counts_[k++]) starts_[k] = scale * sum >> (31 - precision_);
    }

    std::vector<std::uint32_t> counts_;
    std::vector<std::uint32_t> starts_;
    unsigned precision_;
    std::uint32_t interval_;
    std::uint32_t longest_interval_;
    std::uint32_t until_renewal_;
};

struct Models {
    Models() {
        for (unsigned bits = 1; bits < 32; ++bits)
            top.push_back(Model::of_symbols(1U << std::min(bits, kModelledBits)));
    }

    std::array<Model, 2> width{Model::of_symbols(33), Model::of_symbols(33)};  ///< for points, and for bytes
    std::vector<Model> top{Model::of_bit()};                                   ///< by width
};

class Decoder {
public:
    explicit Decoder(std::string_view coded) : coded_(coded) {
        for (int i = 0; i < 4; ++i) shift_in();
    }

    bool failed() const { return failed_; }

    /// Modulo 2^32. A width w stands for -(2^w - 1) to -2^(w-1) and 2^(w-1) + 1 to 2^w; 0 for 0 and 1.
    std::uint32_t difference(std::size_t kind) {
        const unsigned width = symbol(models_.width[kind]);
        if (width == 32) return 1U << 31;
        std::uint32_t code = symbol(models_.top[width]);
        if (width == 0) return code;
        if (width > kModelledBits) code = code << (width - kModelledBits) | raw(width - kModelledBits);
        return code >= 1U << (width - 1) ? code + 1 : code - ((1U << width) - 1);
    }

private:
    void shift_in() {
        failed_ |= coded_.empty();
        value_ = value_ << 8 | (coded_.empty() ? 0 : static_cast<std::uint8_t>(coded_[0]));
        coded_.remove_prefix(coded_.empty() ? 0 : 1);
    }

    void narrow(std::uint32_t start, std::uint32_t size) {
        value_ -= start;
        for (range_ = size; range_ < kShortestRange; range_ <<= 8) shift_in();
    }

    std::uint32_t symbol(Model& model) {
        failed_ |= value_ >= range_;
        if (failed_) return 0;
        std::uint32_t found = 0;
        while (model.start(found + 1, range_) <= value_) ++found;
        narrow(model.start(found, range_), model.start(found + 1, range_) - model.start(found, range_));
        model.learn(found);
        return found;
    }

    std::uint32_t raw(unsigned bits) {
        if (bits > kMostRawBits) {
            const std::uint32_t low = raw(16);
            return raw(bits - 16) << 16 | low;
        }
        const std::uint32_t step = range_ >> bits;
        const std::uint32_t code = value_ / step;
        narrow(code * step, step);
        return code;
    }

    std::string_view coded_;
    Models models_;
    std::uint32_t value_ = 0;
    std::uint32_t range_ = ~0U;
    bool failed_ = false;
};

class Encoder {
public:
    void difference(std::size_t kind, std::uint32_t value) {
        const bool positive = static_cast<std::int32_t>(value) > 0;
        const std::uint32_t magnitude = positive ? value - 1 : 0 - value;
        const unsigned width = magnitude == 0 ? 0 : 32 - __builtin_clz(magnitude);
        symbol(models_.width[kind], width);
        if (width == 32) return;
        if (width == 0) return symbol(models_.top[0], value);
        const std::uint32_t code = positive ? value - 1 : value + ((1U << width) - 1);
        const unsigned rest = width - std::min(width, kModelledBits);
        symbol(models_.top[width], code >> rest);
        if (rest > 0) raw(rest, code & ((1U << rest) - 1));
    }

    /// Ends with as many bytes as a decoder reads ahead.
    std::string finish() {
        const bool roomy = range_ > 2 * kShortestRange;
        narrow(roomy ? kShortestRange : kShortestRange / 2, kShortestRange >> (roomy ? 1 : 9));
        return coded_.append(roomy ? 3 : 2, '\0');
    }

private:
    void narrow(std::uint32_t start, std::uint32_t size) {
        low_ += start;
        bool carry = low_ < start;
        for (auto byte = coded_.rbegin(); carry && byte != coded_.rend(); ++byte) {
            *byte = static_cast<char>(static_cast<std::uint8_t>(*byte) + 1);
            carry = *byte == 0;
        }
        for (range_ = size; range_ < kShortestRange; range_ <<= 8, low_ <<= 8) coded_ += static_cast<char>(low_ >> 24);
    }

    void symbol(Model& model, std::uint32_t value) {
        narrow(model.start(value, range_), model.start(value + 1, range_) - model.start(value, range_));
        model.learn(value);
    }

    void raw(unsigned bits, std::uint32_t code) {
        if (bits <= kMostRawBits) return narrow(code * (range_ >> bits), range_ >> bits);
        raw(16, code & 0xFFFF);
        raw(bits - 16, code >> 16);
    }

    std::string coded_;
    Models models_;
    std::uint32_t low_ = 0;
    std::uint32_t range_ = ~0U;
};

}  // namespace

std::optional<std::vector<ChunkSize>> decode_table(std::string_view coded, std::size_t count, bool with_points) {
    std::vector<ChunkSize> chunks;
    Decoder decoder(coded);
    for (ChunkSize last; chunks.size() < count; chunks.push_back(last)) {
        if (with_points) last.points += decoder.difference(0);
        last.bytes += decoder.difference(1);
        if (decoder.failed()) return std::nullopt;
    }
    return chunks;
}

std::string encode_table(const std::vector<ChunkSize>& chunks, bool with_points) {
    if (chunks.empty()) return "";
    Encoder encoder;
    ChunkSize last;
    for (const ChunkSize& chunk : chunks) {
        if (with_points) encoder.difference(0, chunk.points - last.points);
        encoder.difference(1, chunk.bytes - last.bytes);
        last = chunk;
    }
    return encoder.finish();
}

}  // namespace gravreg::io::laz
