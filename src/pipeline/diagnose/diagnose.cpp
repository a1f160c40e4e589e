#include "pipeline/diagnose/diagnose.hpp"

#include "io/units/conversion.hpp"
#include "pipeline/diagnose/guesses.hpp"

namespace gravreg {
namespace {

using Kind = SetupFault::Kind;
using Side = SetupFault::Side;

/// Every guess is tried on few points, and only one that then looks good on many.
constexpr std::size_t kScreenedPoints = 16000;
constexpr std::size_t kConfirmedPoints = 400000;

/// A scan's thinned points, in the coordinates of its file after `conversion`.
class ThinnedReader final : public io::ScanReader {
public:
    ThinnedReader(const Scan& scan, std::size_t most, const io::Conversion& conversion) {
        for (const Eigen::Vector3f& local : scan.thinned(most)) {
            const Eigen::Vector3d point = scan.file_from_local() * local.cast<double>();
            xyz_.insert(xyz_.end(), point.data(), point.data() + 3);
        }
        header_.expected_points = xyz_.size() / 3;
        conversion.apply(xyz_.data(), xyz_.size() / 3, xyz_.data());
        if (const std::optional<Eigen::Vector3f> scanner = scan.scanner()) {
            const Eigen::Vector3d position = scan.file_from_local() * scanner->cast<double>();
            conversion.apply(position.data(), 1, header_.scanner.emplace().data());
        }
    }

    const io::ScanHeader& header() const override { return header_; }
    std::vector<double> sample_points(std::size_t) override { return xyz_; }
    std::vector<std::string> warnings() const override { return {}; }
    void read_points(int, const io::ChunkSink& sink) override {
        constexpr std::size_t kChunk = 4096;
        const std::size_t count = xyz_.size() / 3;
        for (std::size_t first = 0; first < count; first += kChunk)
            sink({&xyz_[3 * first], std::min(kChunk, count - first)}, 0);
    }

private:
    io::ScanHeader header_;
    std::vector<double> xyz_;
};

/// Aligns copies of at most so many points under one guess after another.
class Trials {
public:
    Trials(const Scan& source, const Scan& target, const Settings& settings, std::size_t most)
        : scans_{&source, &target}, most_(most) {
        settings_.threads = settings.threads;
        settings_.portable = settings.portable;
    }

    Alignment run(const SetupFault& guess, const AlignTask& task = {}) {
        const io::Unit unit = guess.target_units.horizontal.value_or(io::Unit());
        io::Conversion of_source = io::conversion_into(unit, guess.source_units);
        of_source.swap_xy = guess.mirrored;
        const auto down = [&](Side side) {
            return guess.side == side || guess.side == Side::kBoth ? guess.down : std::nullopt;
        };
        const std::shared_ptr<Scan> source = copy(0, of_source, down(Side::kSource));
        const std::shared_ptr<Scan> target =
            copy(1, io::conversion_into(unit, guess.target_units), down(Side::kTarget));
        return align_scans(*source, *target, settings_, unused_, task);
    }

private:
    std::shared_ptr<Scan> copy(std::size_t which, const io::Conversion& conversion,
                               const std::optional<Direction>& down) {
        const bool unchanged = conversion.changes_nothing() && !down;
        if (unchanged && unchanged_[which]) return unchanged_[which];
        const Scan& scan = *scans_[which];
        const Eigen::Vector3d up = scan.file_from_local().linear().col(2);
        Settings settings = settings_;
        settings.gravity = down.value_or(Direction{-up.x(), -up.y(), -up.z()});
        if (conversion.swap_xy) std::swap(settings.gravity[0], settings.gravity[1]);
        ThinnedReader reader(scan, most_, conversion);
        auto made = std::make_shared<Scan>(reader, probe_scan(reader), settings, unused_);
        if (unchanged) unchanged_[which] = made;
        return made;
    }

    std::array<const Scan*, 2> scans_;
    std::size_t most_;
    Settings settings_;
    Timings unused_;
    std::array<std::shared_ptr<Scan>, 2> unchanged_;
};

bool is_aligned(const Alignment& alignment) {
    return alignment.verdict == Verdict::kAligned;
}

/// A scan that is shrunk to a few voxels of the other can lie well on any surface of it.
bool differ_far_in_size(const Scan& source, const Scan& target) {
    constexpr double kFar = 20;
    const double ratio = source.facts().bounds.diagonal().norm() / target.facts().bounds.diagonal().norm();
    return ratio > kFar || ratio < 1 / kFar;
}

/// A symmetric building fits its own mirror image, and a bare room fits upside down. So a guess of that kind counts
/// only if the same copies, unchanged, do worse.
bool is_confirmed(const SetupFault& guess, Trials& trials) {
    const Alignment mended = trials.run(guess);
    if (!is_aligned(mended) || guess.kind == Kind::kUnits) return is_aligned(mended);
    const Alignment unchanged = trials.run(SetupFault(), {std::nullopt, 1, true});
    return !is_aligned(unchanged) && mended.overlap > unchanged.overlap;
}

}  // namespace

std::optional<SetupFault> diagnose(const Scan& source, const Scan& target, const Settings& settings,
                                   const Alignment& alignment, Timings& timings, bool only_source) {
    // These scans align, only not as the user wanted them to.
    if (alignment.cause == Cause::kUnrefinedTilt || alignment.cause == Cause::kUnrefinedFar) return std::nullopt;
    std::optional<SetupFault> stated = stated_fault(source, target);
    const bool aligned = is_aligned(alignment);
    if (source.facts().points == 0 || target.facts().points == 0) return std::nullopt;
    if (aligned && !stated && !differ_far_in_size(source, target)) return std::nullopt;

    const StageTimer timer(timings, "diagnose");
    Trials fine(source, target, settings, kConfirmedPoints);
    if (stated) {
        const Alignment mended = fine.run(*stated);
        stated->confirmed = is_aligned(mended);
        const bool only_heights = io::are_alike(stated->source_units.horizontal.value_or(io::Unit()),
                                                stated->target_units.horizontal.value_or(io::Unit()));
        const bool fits_better = stated->confirmed && (!only_heights || mended.overlap > alignment.overlap);
        return !aligned || fits_better ? stated : std::nullopt;
    }
    if (std::optional<SetupFault> degrees = seen_degrees(source, target)) return degrees;

    Trials coarse(source, target, settings, kScreenedPoints);
    std::vector<SetupFault> guesses = guess_faults(source, target);
    // Where walls run along the axes, turning one scan onto the other's wall would align them too, but not upright.
    if (const std::optional<int> axis = alignment.hints.up_axis) {
        SetupFault both{Kind::kAxes, Side::kBoth};
        both.down.emplace()[*axis] = -1;
        guesses.insert(guesses.begin(), both);
    }
    for (SetupFault& guess : guesses) {
        if ((only_source && guess.side != Side::kSource) || (aligned && guess.kind != Kind::kUnits)) continue;
        guess.confirmed =
            coarse.run(guess, {std::nullopt, 1, false}).verdict != Verdict::kFailed && is_confirmed(guess, fine);
        if (guess.confirmed) return guess;
    }
    return aligned ? std::nullopt : seen_sizes(source, target);
}

std::optional<SetupFault> check_setup(const Scan& source, const Scan& target, const Settings& settings,
                                      Timings& timings, Alignment& alignment, const std::string& source_name,
                                      const std::string& target_name) {
    std::optional<SetupFault> fault = diagnose(source, target, settings, alignment, timings);
    const io::Units& units = target.facts().units.horizontal ? target.facts().units : source.facts().units;
    if (fault) {
        // Sizes alone prove nothing, so the verdict's own reason stays.
        const std::string cause = describe(*fault, source_name, target_name);
        alignment.reason = fault->kind == Kind::kSizes ? alignment.reason + ' ' + cause : cause;
        if (verdict_of(alignment.cause) != Verdict::kFailed) alignment.cause = Cause::kLittleShared;
        alignment.verdict = Verdict::kFailed;
    } else if (const std::optional<SetupFault> stated = stated_fault(source, target); stated && is_aligned(alignment)) {
        alignment.notes.push_back(describe(*stated, source_name, target_name) +
                                  " Yet they align as they are, so one may be mislabelled.");
    } else if (units.are_mixed()) {
        alignment.notes.push_back("The scans are in " + units.words() +
                                  ", so the tilt and the distances that are reported are not true to scale.");
    }
    return fault;
}

}  // namespace gravreg
