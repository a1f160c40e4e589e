// gravreg register: two scans in, the pose and the aligned cloud out.
#include <unistd.h>

#include <iostream>

#include "commands.hpp"
#include "io/output_file.hpp"
#include "io/pose_file.hpp"
#include "io_flags.hpp"
#include "register_output.hpp"
#include "report/pair_report.hpp"
#include "settings_flags.hpp"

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

Direction gravity_of(const Arguments& arguments, const std::string& flag, Settings settings) {
    try {
        if (const auto value = arguments.text(flag)) apply_setting("gravity", *value, settings);
    } catch (const std::invalid_argument& error) {
        throw UsageError("--" + flag.substr(0, flag.find("gravity")) + error.what());
    }
    return settings.gravity;
}

std::optional<Pose> pose_from(const Arguments& arguments, const std::string& flag, const Settings& settings) {
    const std::optional<std::string> file = arguments.text(flag);
    if (!file) return std::nullopt;
    return pose_from_rows(io::read_pose(*file, settings.read));
}

void check_outputs(const Arguments& arguments) {
    std::vector<std::filesystem::path> inputs(arguments.operands().begin(), arguments.operands().end());
    for (const char* flag : {"truth", "initial", "config"}) {
        if (const auto file = arguments.text(flag)) inputs.emplace_back(*file);
    }
    std::vector<std::string> outputs;
    for (const std::string flag : {"output", "matrix", "report"}) {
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

void write_results(const Arguments& arguments, const io::Pose& pose, Timings& timings, RegisterRun& run) {
    if (const auto file = arguments.text("output")) {
        const StageTimer timer(timings, "write");
        io::Bounds bounds;
        Eigen::Vector3d::Map(bounds.min.data()) = run.scans.source->facts().bounds.min();
        Eigen::Vector3d::Map(bounds.max.data()) = run.scans.source->facts().bounds.max();
        const io::WriteResult result =
            io::write_moved_scan({run.source_name, pose, bounds}, run.target_name, *file, run.settings.read,
                                 write_options(arguments), run.settings.threads);
        run.notes.insert(run.notes.end(), result.notes.begin(), result.notes.end());
        run.written.push_back(*file);
    }
    if (const auto file = arguments.text("matrix")) {
        io::write_pose(*file, pose);
        run.written.push_back(*file);
    }
}

int run_register(const Arguments& arguments) {
    const auto start = std::chrono::steady_clock::now();
    if (arguments.operands().size() != 2) throw UsageError("register takes two scans: SOURCE TARGET");
    const std::string& source_name = arguments.operands()[0];
    const std::string& target_name = arguments.operands()[1];
    Settings settings = settings_from(arguments);
    const Direction target_gravity = gravity_of(arguments, "target-gravity", settings);
    settings.gravity = gravity_of(arguments, "source-gravity", settings);
    const std::unique_ptr<io::ScanReader> source = io::open_scan(source_name, settings.read);
    const std::unique_ptr<io::ScanReader> target = io::open_scan(target_name, settings.read);
    const std::optional<Pose> truth = pose_from(arguments, "truth", settings);
    const std::optional<Pose> initial = pose_from(arguments, "initial", settings);
    check_outputs(arguments);

    Timings timings;
    std::optional<StageLine> stage_line(std::in_place, timings);
    const ScanPair scans = load_pair(*source, *target, settings, target_gravity, timings);
    const Alignment alignment = align_scans(*scans.source, *scans.target, settings, timings, initial);

    RegisterRun run{source_name, target_name, scans, alignment, settings, truth, timings, alignment.notes, {}};
    for (const Scan* scan : {scans.target.get(), scans.source.get()}) {
        run.notes.insert(run.notes.begin(), scan->facts().warnings.begin(), scan->facts().warnings.end());
    }
    const bool aligned = alignment.verdict == Verdict::kAligned;
    if (alignment.pose && (aligned || arguments.has("force"))) {
        write_results(arguments, pose_rows(*alignment.pose), timings, run);
    } else if (arguments.has("output") || arguments.has("matrix")) {
        run.notes.emplace_back(alignment.pose ? "No cloud or matrix was written; --force writes the untrusted pose."
                                              : "No cloud or matrix was written, as there is no pose.");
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
        print_json(std::cout, run);
    } else {
        print_summary(std::cout, run);
    }
    return aligned ? kDone : kNotTrusted;
}

}  // namespace

Command register_command() {
    std::vector<Flag> flags{
        {"output,o", "FILE", "write the aligned source: .pcd, .ply or .las"},
        {"matrix", "FILE", "write the pose as four rows of text"},
        {"report", "FILE", "write an HTML report with pictures, whatever the verdict"},
        {"force", "", "write the cloud and the matrix whatever the verdict"},
        {"initial", "FILE", "refine and judge this pose"},
        {"truth", "FILE", "print the error against this pose"},
        {"no-refine", "", "report the solver's 4-DOF pose"},
        {"source-gravity", "X,Y,Z", "down direction of the source alone"},
        {"target-gravity", "X,Y,Z", "down direction of the target alone"},
    };
    for (const std::vector<Flag>& more : {settings_flags(), write_flags()})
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
