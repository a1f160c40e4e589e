// Writes a merged cloud as LAS or LAZ, in one pass: its fields are few, and their ranges are known beforehand.
#include <algorithm>

#include "io/formats/writers.hpp"

namespace gravreg::io {
namespace {

/// What the points may span. Only a sample has been seen, so this leaves room on every side.
ScanFacts assumed_facts(const CloudHeader& header, const std::array<Range, 3>& sampled) {
    constexpr double kLeastMargin = 100000;  // which LAS's integers span in steps of 0.1 mm
    ScanFacts facts;
    facts.complete = true;
    for (std::size_t k = 0; k < 3; ++k) {
        const Range seen = sampled[k].empty() ? Range{0, 0} : sampled[k];
        const double margin = std::max(kLeastMargin, (seen.high - seen.low) / 4);
        facts.moved[k] = {seen.low - margin, seen.high + margin};
    }
    for (const Field& field : header.layout.fields)
        facts.ranges.push_back({0, field.type == Type::kU8 ? 255.0 : 65535.0});
    return facts;
}

/// Hands the merged records to the LAS writer as if a reader had made them.
class Relay final : public CloudFile {
public:
    Relay(const Layout& layout, const ScanFacts& facts, const TakeBatch& take, const BlockFinish& finish)
        : layout_(layout), facts_(facts), take_(take), finish_(finish) {}

    void prepare(BlockOutput& /*block*/) const override { finish_.at_once(0); }

    void append(BlockOutput& block) override {
        const std::size_t count = block.moved.size() / 3;
        for (std::size_t first = 0, end = 0; first < count; first = end) {
            while (end < std::min(count, first + kBatchPoints) && is_in_reach(&block.moved[3 * end])) ++end;
            take_({&block.moved[3 * first], block.records.data() + first * layout_.record_size, end - first}, 0);
            for (; end < count && !is_in_reach(&block.moved[3 * end]); ++end) ++strays_;
        }
        finish_.in_order(0);
        block.records.shrink_to(0);
    }

    /// Returns how many points were left out.
    std::uint64_t commit() override { return strays_; }

private:
    bool is_in_reach(const double* p) const {
        const auto within = [&](std::size_t k) { return p[k] >= facts_.moved[k].low && p[k] <= facts_.moved[k].high; };
        return within(0) && within(1) && within(2);
    }

    const Layout& layout_;
    const ScanFacts& facts_;
    const TakeBatch& take_;
    const BlockFinish& finish_;
    std::uint64_t strays_ = 0;
};

}  // namespace

WriteResult write_merged_las(const std::filesystem::path& output, const CloudHeader& header,
                             const std::array<Range, 3>& sampled, const std::function<void(CloudFile&)>& fill) {
    ScanDescription description;
    description.layout = header.layout;
    description.points = header.points.value_or(0);
    const ScanFacts facts = assumed_facts(header, sampled);
    std::uint64_t strays = 0;
    const auto pass = [&](const TakeBatch& take, const BlockFinish& finish) {
        Relay relay(header.layout, facts, take, finish);
        fill(relay);
        strays = relay.commit();
    };
    WriteResult result =
        write_las({InputFile(output, ""), description, pass}, kIdentityPose, facts, header.system_from, output, 1);
    if (strays > 0) {
        result.notes.push_back("leaves out " + std::to_string(strays) +
                               " strays that are too far away for LAS's integers");
    }
    return result;
}

}  // namespace gravreg::io
