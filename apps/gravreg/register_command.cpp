// gravreg register: two scans in, the pose and the aligned cloud out.
#include <unistd.h>

#include <iostream>

#include "commands.hpp"
#include "io/file/output_file.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/text.hpp"
#include "io_flags.hpp"
#include "pipeline/diagnose/diagnose.hpp"
#include "register_output.hpp"
#include "report/pair_report.hpp"
#include "settings_flags.hpp"
#include "setup_flags.hpp"

namespace gravreg::cli {
namespace {

/// Names the running stage on a terminal, and wipes the line afterwards.
class StageLine {
public:
    explicit StageLine(Timings& timings) : shown_(isatty(STDERR_FILENO) != 0) {
        if (shown_)
            timings.on_stage = [](const std::string& stage) { std::cerr << kWipe << "gravreg: " << stage << "..."; };
    }
    ~StageLine() {
        if (shown_) std::cerr << kWipe;
    }
    StageLine(const StageLine&) = delete;
    StageLine& operator=(const StageLine&) = delete;

private:
    static constexpr const char* kWipe = "\r\033[K";
    bool shown_;
};

std::optional<Pose> pose_from(const Arguments& arguments, const std::string& flag, const MendedPair& pair,
                              const Settings& settings) {
    const std::optional<std::string> file = arguments.text(flag);
    if (!file) return std::nullopt;
    return pose_from_rows(pair.read_pose(*file, settings.read));
}

void check_outputs(const Arguments& arguments) {
    std::vector<std::filesystem::path> inputs(arguments.operands().begin(), arguments.operands().end());
    for (const char* flag : {"truth", "initial", "config"}) {
        if (const auto file = arguments.text(flag)) inputs.emplace_back(*file);
    }
    std::vector<std::string> outputs;
    for (const std::string flag : {"output", "matrix", "report", "save-matches"}) {
        const std::optional<std::string> file = arguments.text(flag);
        if (!file) continue;
        for (const std::string& other : outputs) {
            if (io::is_same_file(*file, other)) throw UsageError("two outputs are both named " + *file);
        }
        outputs.push_back(*file);
        if (flag == "output") {
            io::check_scan_output(*file, inputs, write_options(arguments));
        } else {
            io::check_output(*file, inputs);
        }
    }
}

void write_results(const Arguments& arguments, const io::ScanChoice& source_scan, const io::Pose& pose,
                   Timings& timings, RegisterRun& run) {
    if (const auto file = arguments.text("output")) {
        const StageTimer timer(timings, "write");
        io::Bounds bounds;
        Eigen::Vector3d::Map(bounds.min.data()) = run.scans.source->facts().bounds.min();
        Eigen::Vector3d::Map(bounds.max.data()) = run.scans.source->facts().bounds.max();
        const io::WriteResult result = io::write_moved_scan(
            {run.source_name, pose, io::is_rigid(pose) ? std::optional(bounds) : std::nullopt, source_scan},
            run.target_name, *file, run.settings.read, write_options(arguments), run.settings.threads);
        run.notes.insert(run.notes.end(), result.notes.begin(), result.notes.end());
        run.written.push_back(*file);
    }
    if (const auto file = arguments.text("matrix")) {
        io::write_pose(*file, pose);
        run.written.push_back(*file);
    }
}

std::string matches_text(const Alignment& alignment) {
    std::string text;
    for (std::size_t i = 0; i < alignment.source_matches.size(); i += 3) {
        for (std::size_t k = 0; k < 6; ++k) {
            text += io::format_number((k < 3 ? alignment.source_matches : alignment.target_matches)[i + k % 3]);
            text += k < 5 ? ' ' : '\n';
        }
    }
    return text;
}

int run_register(const Arguments& arguments) {
    const auto start = std::chrono::steady_clock::now();
    if (arguments.operands().size() != 2) throw UsageError("register takes two scans: SOURCE TARGET");
    const std::string& source_name = arguments.operands()[0];
    const std::string& target_name = arguments.operands()[1];
    Settings settings = settings_from(arguments);
    const Direction target_gravity = gravity_from(arguments, "target-gravity", settings.gravity);
    settings.gravity = gravity_from(arguments, "source-gravity", settings.gravity);
    const io::ScanChoice source_scan = chosen_scan(arguments, "source-scan", source_name, settings.read);
    const io::ScanChoice target_scan = chosen_scan(arguments, "target-scan", target_name, settings.read);
    const MendedPair pair(
        arguments, settings.read, [&](const auto& options) { return io::open_scan(source_name, options, source_scan); },
        [&](const auto& options) { return io::open_scan(target_name, options, target_scan); });
    settings.gravity = pair.in_source(settings.gravity);
    const std::optional<Pose> truth = pose_from(arguments, "truth", pair, settings);
    const std::optional<Pose> initial = pose_from(arguments, "initial", pair, settings);
    check_outputs(arguments);
    if (const auto file = arguments.text("output")) {
        io::check_moved_scan({source_name, io::kIdentityPose, std::nullopt, source_scan},
                             {target_name, io::kIdentityPose, std::nullopt, target_scan}, *file, settings.read,
                             write_options(arguments));
    }

    Timings timings;
    std::optional<StageLine> stage_line(std::in_place, timings);
    const ScanPair scans = load_pair(*pair.source, *pair.target, settings, target_gravity, timings);
    Alignment alignment = align_scans(*scans.source, *scans.target, settings, timings, initial);
    explain(alignment, settings, flag_names());
    const std::optional<SetupFault> fault = check_setup(*scans.source, *scans.target, settings, timings, alignment);
    if (fault) alignment.advice = advice_on(*fault);

    RegisterRun run{
        source_name, target_name, scans, alignment, settings, truth, timings, json::notes_of(scans, alignment), {}};
    if (fault) run.setup = name_of(*fault);
    run.as_stored = [&](const Pose& pose) { return pose_from_rows(pair.as_stored(pose_rows(pose))); };
    if (source_scan.index) run.notes.push_back("The source is " + scan_label(source_name, source_scan) + ".");
    if (target_scan.index) run.notes.push_back("The target is " + scan_label(target_name, target_scan) + ".");
    const bool aligned = alignment.verdict == Verdict::kAligned;
    if (alignment.pose && (aligned || arguments.has("force"))) {
        write_results(arguments, source_scan, pair.as_stored(pose_rows(*alignment.pose)), timings, run);
    } else if (arguments.has("output") || arguments.has("matrix")) {
        run.notes.emplace_back(alignment.pose ? "No cloud or matrix was written; --force writes the untrusted pose."
                                              : "No cloud or matrix was written, as there is no pose.");
    }
    if (const auto file = arguments.text("save-matches")) {
        io::write_file(*file, matches_text(alignment));
        run.written.push_back(*file);
    }
    if (const auto file = arguments.text("report")) {
        const StageTimer timer(timings, "report");
        report::write_pair_report(*file, source_name, target_name, *scans.source, *scans.target, alignment, truth);
        run.written.push_back(*file);
    }
    stage_line.reset();
    timings.seconds["total"] = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

    for (const std::string& note : run.notes) std::cerr << "gravreg: " << note << '\n';
    if (arguments.json()) {
        if (!aligned) std::cerr << "gravreg: " << verdict_name(alignment.verdict) << ": " << alignment.reason << '\n';
        std::cout << json::alignment_json(run) << '\n';
    } else {
        print_summary(std::cout, run);
    }
    return aligned ? kDone : kNotTrusted;
}

}  // namespace

Command register_command() {
    std::vector<Flag> flags{
        {"output,o", "FILE", "write the aligned source: .pcd, .ply, .las, .laz or .e57"},
        {"matrix", "FILE", "write the pose as four rows of text"},
        {"report", "FILE", "write an HTML report with pictures, whatever the verdict"},
        {"force", "", "write the cloud and the matrix whatever the verdict"},
        {"initial", "FILE", "refine and judge this pose"},
        {"truth", "FILE", "print the error against this pose"},
        {"save-matches", "FILE", "write the matches that the solver got, as solve reads them"},
        {"no-refine", "", "report the solver's 4-DOF pose"},
        {"source-scan", "SCAN", "one scan of a source that holds several, by name or number; or all, as one cloud"},
        {"target-scan", "SCAN", "the same for the target"},
        {"source-gravity", "X,Y,Z", "down direction of the source alone"},
        {"target-gravity", "X,Y,Z", "down direction of the target alone"},
    };
    for (const std::vector<Flag>& more : {setup_flags(), settings_flags(), write_flags()})
        flags.insert(flags.end(), more.begin(), more.end());
    return {"register",
            "Aligns one scan with another, and says whether the pose can be trusted.",
            "register SOURCE TARGET [-o ALIGNED.pcd] [--matrix POSE.tfm] [--report FILE.html]",
            "  gravreg register s2.ply s1.ply -o s2-aligned.pcd\n"
            "  gravreg register s2.las s1.las --matrix s2-s1.tfm --report s2-s1.html\n"
            "  gravreg register b.pcd a.pcd --gravity 0,-1,0 --json\n"
            "  gravreg register s2.ply s1.ply --initial rough.tfm --matrix refined.tfm\n",
            flags,
            run_register};
}

}  // namespace gravreg::cli
