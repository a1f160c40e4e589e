#include "io/records/scan_facts.hpp"

#include <algorithm>
#include <cmath>

namespace gravreg::io {
namespace {

constexpr std::array<double, 3> kFullScales{1, 255, 65535};

void join(Range& range, const Range& other) {
    range.low = std::min(range.low, other.low);
    range.high = std::max(range.high, other.high);
    range.whole &= other.whole;
    range.gaps |= other.gaps;
}

class Observer {
public:
    Observer(const ScanDescription& scan, const Pose& pose)
        : layout_(scan.layout),
          pose_(pose),
          channels_(layout_.colour()),
          colour_is_bytes_(scan.colour_is_bytes),
          withheld_(layout_) {
        facts_.ranges.resize(layout_.fields.size());
    }

    void add(const Batch& batch) {
        values_.resize(3 * batch.count);
        add_points(batch);
        for (std::size_t i = 0; i < layout_.fields.size(); ++i) {
            const Field& field = layout_.fields[i];
            if (field.is_axis()) continue;
            load_column(field, batch.records, layout_.record_size, batch.count, values_.data());
            Range range;
            for (std::size_t k = 0; k < batch.count; ++k) {
                if (!std::isfinite(values_[k])) {
                    range.gaps |= is_finite_point(batch.xyz + 3 * k);
                    continue;
                }
                range.add(values_[k]);
                range.whole = range.whole && values_[k] == std::floor(values_[k]);
            }
            join(facts_.ranges[i], range);
        }
        if (channels_) add_colour(*channels_, batch);
    }

    void add(const Observer& other) {
        facts_.points += other.facts_.points;
        facts_.usable += other.facts_.usable;
        facts_.zeros += other.facts_.zeros;
        facts_.floats_suffice &= other.facts_.floats_suffice;
        brightest_ = std::max(brightest_, other.brightest_);
        for (std::size_t k = 0; k < 3; ++k) {
            join(facts_.moved[k], other.facts_.moved[k]);
            join(withheld_moved_[k], other.withheld_moved_[k]);
            exact_[k] = exact_[k] && other.exact_[k];
        }
        for (std::size_t i = 0; i < facts_.ranges.size(); ++i) join(facts_.ranges[i], other.facts_.ranges[i]);
    }

    ScanFacts finish(bool complete) const {
        ScanFacts facts = facts_;
        facts.complete = complete;
        const bool lone_zero = facts.zeros > 0 && !facts.zeros_are_no_returns();
        for (std::size_t k = 0; k < 3; ++k) {
            if (facts.moved[k].empty()) facts.moved[k] = withheld_moved_[k];
            if (lone_zero || (facts.zeros > 0 && facts.moved[k].empty())) facts.moved[k].add(pose_[4 * k + 3]);
            if (lone_zero) facts.floats_suffice &= fits_float(pose_[4 * k + 3]);
        }
        // Fractions may overshoot a little. Whole numbers up to 1 are a black scan where the format has bytes.
        const bool whole = exact_[1];
        const bool fractions = channels_ && is_real((*channels_)[0].kept) &&
                               (whole ? brightest_ <= 1 && !colour_is_bytes_ : brightest_ < 2);
        // LAS has 16 bits a channel, and many programs put 8-bit values there.
        const std::size_t scale = fractions ? 0 : (brightest_ <= 255 ? 1 : 2);
        facts.colour = {kFullScales[scale], exact_[scale]};
        return facts;
    }

private:
    void add_points(const Batch& batch) {
        facts_.points += batch.count;
        facts_.zeros += move_points(pose_, batch.xyz, batch.count, false, values_.data());
        const bool any_withheld = withheld_.mark(batch.records, batch.count, marks_) > 0;
        for (std::size_t i = 0; i < 3 * batch.count; i += 3) {
            if (!is_finite_point(&values_[i]) || is_zero_point(batch.xyz + i)) continue;
            const bool withheld = any_withheld && marks_[i / 3] != 0;
            facts_.usable += !withheld;
            std::array<Range, 3>& moved = withheld ? withheld_moved_ : facts_.moved;
            for (std::size_t k = 0; k < 3; ++k) {
                moved[k].add(values_[i + k]);
                facts_.floats_suffice &= fits_float(values_[i + k]);
            }
        }
    }

    void add_colour(const FieldTriple& channels, const Batch& batch) {
        for (const Field& channel : channels) {
            load_column(channel, batch.records, layout_.record_size, batch.count, values_.data());
            for (std::size_t k = 0; k < kFullScales.size(); ++k) {
                if (k != 1 && !exact_[k]) continue;
                std::uint8_t ignored = 0;
                const ChannelReport report = channel_to_bytes(values_.data(), batch.count, kFullScales[k], &ignored, 0);
                brightest_ = std::max(brightest_, report.largest);
                exact_[k] = exact_[k] && report.exact;
            }
        }
    }

    const Layout& layout_;
    Pose pose_;
    std::optional<FieldTriple> channels_;
    bool colour_is_bytes_;
    WithheldFlag withheld_;
    ScanFacts facts_;
    std::array<Range, 3> withheld_moved_;
    double brightest_ = 0;
    std::array<bool, 3> exact_{true, true, true};  ///< under each of kFullScales
    std::vector<double> values_;
    std::vector<std::uint8_t> marks_;
};

}  // namespace

ScanFacts sample_facts(BlockReader& reader, const Pose& pose) {
    constexpr std::size_t kSamplePoints = 8192;
    Observer observer(reader.description(), pose);
    const bool whole =
        reader.sample(kSamplePoints, Content::kRecords, [&](const Batch& batch) { observer.add(batch); });
    return observer.finish(whole);
}

ScanFacts complete_facts(BlockReader& reader, const Pose& pose, int threads) {
    std::vector<Observer> observers(threads, Observer(reader.description(), pose));
    reader.read_all(Content::kRecords, threads, [&](const Batch& batch, int worker) { observers[worker].add(batch); });
    for (int worker = 1; worker < threads; ++worker) observers[0].add(observers[worker]);
    return observers[0].finish(true);
}

Limits intensity_limits(const std::optional<Limits>& stated, const Range& values) {
    const auto fits = [&](const Limits& limits) {
        const double overshoot = (limits.high - limits.low) / 1000;
        return overshoot > 0 && values.low >= limits.low - overshoot && values.high <= limits.high + overshoot;
    };
    if (stated && fits(*stated)) return *stated;
    if (!values.whole && fits({0, 1})) return {0, 1};
    if (values.low >= 0) return {0, 65535};
    return fits(kPtsIntensity) ? kPtsIntensity : Limits{-32768, 32767};
}

}  // namespace gravreg::io
