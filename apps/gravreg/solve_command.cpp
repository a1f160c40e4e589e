// gravreg solve: the 4-DOF solver alone, on a file of matches or on two small point sets.
#include <gravreg/gravreg.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "commands.hpp"
#include "io/file/output_file.hpp"
#include "io/reader.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/table.hpp"
#include "io_flags.hpp"
#include "json/solution_json.hpp"
#include "settings_flags.hpp"
#include "site/progress.hpp"

namespace gravreg::cli {
namespace {

using json::Solution;

struct Input {
    std::string name;  ///< of the file or files, for messages
    bool matched = true;
    std::vector<double> first;   ///< rows of six numbers, or the source's points
    std::vector<double> second;  ///< the target's points

    gravreg_points source() const {
        const std::size_t width = matched ? 6 : 3;
        return {first.data(), first.size() / width, width * sizeof(double), GRAVREG_DOUBLE};
    }
    gravreg_points target() const {
        if (!matched) return {second.data(), second.size() / 3, 0, GRAVREG_DOUBLE};
        return {first.empty() ? nullptr : first.data() + 3, first.size() / 6, 6 * sizeof(double), GRAVREG_DOUBLE};
    }
    std::size_t matches() const { return matched ? source().count : source().count * target().count; }
};

gravreg_options solver_options(const Arguments& arguments) {
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    const auto threshold = arguments.positive_number("threshold");
    if (!threshold) throw UsageError("--threshold is needed: how far a right match may be off, in the file's units");
    options.threshold = *threshold;
    const Direction down = gravity_from(arguments, "gravity", Settings().gravity);
    std::copy_n(gravity_from(arguments, "source-gravity", down).begin(), 3, options.source_gravity);
    std::copy_n(gravity_from(arguments, "target-gravity", down).begin(), 3, options.target_gravity);

    const std::string search = arguments.text("search").value_or("full");
    if (search != "full" && search != "single") throw UsageError("--search takes single or full, not '" + search + "'");
    options.search = search == "full" ? GRAVREG_SEARCH_FULL : GRAVREG_SEARCH_SINGLE;
    if (arguments.text("budget") == "none") {
        options.work_budget = UINT64_MAX;
    } else if (const auto budget = arguments.positive_number("budget")) {
        options.work_budget = static_cast<std::uint64_t>(std::min(std::ceil(*budget), 1e19));
    }
    options.distinct_distance = arguments.positive_number("distinct").value_or(0);
    options.threads = arguments.threads();
    options.portable = simd_is_off();
    return options;
}

std::size_t candidates_wanted(const Arguments& arguments, const gravreg_options& options) {
    if (arguments.text("candidates").value_or("0") == "0") return 0;
    const double wanted = arguments.positive_number("candidates").value_or(0);
    if (wanted != std::floor(wanted) || wanted > json::kMostCandidates) {
        throw UsageError("--candidates takes a whole number up to 10000");
    }
    if (options.search != GRAVREG_SEARCH_FULL) throw UsageError("--candidates needs --search full");
    return static_cast<std::size_t>(wanted);
}

[[noreturn]] void refuse_size(const std::string& what) {
    throw UsageError(what +
                     ": too many points to solve without matches. The limit for the product of the two counts is " +
                     std::to_string(GRAVREG_MAX_UNMATCHED_PAIRS) + "; use 'gravreg register' for whole scans");
}

std::vector<double> read_point_set(const std::string& path, const io::ReadOptions& options) {
    std::vector<double> points;
    const auto reader = io::open_scan(path, options);
    reader->read_points(1, [&](const io::PointChunk& chunk, int) {
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3) {
            if (std::isfinite(p[0]) && std::isfinite(p[1]) && std::isfinite(p[2]))
                points.insert(points.end(), p, p + 3);
        }
        // Too many against any other set, so a whole scan is refused without reading the rest.
        if (points.size() / 3 > GRAVREG_MAX_UNMATCHED_PAIRS / 2) refuse_size(path);
    });
    for (const std::string& warning : reader->warnings()) std::cerr << "gravreg: warning: " << warning << '\n';
    return points;
}

Input read_input(const Arguments& arguments) {
    const std::vector<std::string>& paths = arguments.operands();
    const io::ReadOptions options = read_options(arguments);
    if (paths.size() == 1) {
        const std::vector<std::string> columns = {"px", "py", "pz", "qx", "qy", "qz"};
        return {paths[0], true, io::read_table(paths[0], columns, options, arguments.threads()), {}};
    }
    Input input{paths[0] + " and " + paths[1], false, read_point_set(paths[0], options),
                read_point_set(paths[1], options)};
    if (input.matches() > GRAVREG_MAX_UNMATCHED_PAIRS) {
        refuse_size(input.name + " (" + std::to_string(input.source().count) + " by " +
                    std::to_string(input.target().count) + ")");
    }
    return input;
}

/// Throws for a status that is no answer.
void require_answer(gravreg_status status, const Input& input) {
    if (json::answer_name(status) != nullptr) return;
    // All else was checked with the flags.
    if (status == GRAVREG_BAD_ARGUMENT) throw UsageError("--threshold takes a number from 1e-50 to 1e100");
    throw io::FileError(input.name, gravreg_status_text(status));
}

io::Pose matrix_of(const gravreg_pose& pose) {
    io::Pose matrix;
    std::copy(std::begin(pose.T_target_source), std::end(pose.T_target_source), matrix.begin());
    return matrix;
}

void print_summary(const Input& input, const Solution& solution) {
    const gravreg_result& result = solution.result;
    std::cout << result.best.inliers << " of " << input.source().count
              << (input.matched ? " matches agree on this pose" : " source points meet the target under this pose");
    if (solution.bounded) std::cout << "; no pose has more than " << result.upper_bound;
    std::cout << ".\n" << io::format_pose(matrix_of(result.best));
    for (const gravreg_pose& pose : solution.runners_up) {
        std::cout << "\nRunner-up with " << pose.inliers << " inliers:\n" << io::format_pose(matrix_of(pose));
    }
}

int run(const Arguments& arguments) {
    const std::vector<std::string>& paths = arguments.operands();
    if (paths.empty() || paths.size() > 2) throw UsageError("solve takes one file of matches, or two of points");
    const gravreg_options options = solver_options(arguments);
    const std::size_t candidates = candidates_wanted(arguments, options);
    const auto matrix_path = arguments.text("matrix");
    if (matrix_path) io::check_output(*matrix_path, {paths.begin(), paths.end()});

    const site::Stopwatch clock;
    const Input input = read_input(arguments);
    const double read_seconds = clock.seconds();
    Solution solution = json::solution_of(input.source(), input.target(), options, input.matched, candidates);
    solution.read_seconds = read_seconds;
    require_answer(solution.status, input);
    const bool solved = solution.status == GRAVREG_OK;

    if (solved && matrix_path) io::write_pose(*matrix_path, matrix_of(solution.result.best));
    if (solution.result.budget_cut != 0) {
        std::cerr << "gravreg: the search stopped at its work budget, so a better pose may exist, with up to "
                  << solution.result.upper_bound << " inliers; --budget raises it\n";
    }
    if (!solved) std::cerr << "gravreg: " << input.name << ": " << gravreg_status_text(solution.status) << '\n';
    if (arguments.json()) {
        std::cout << json::solution_json(solution) << '\n';
    } else if (solved) {
        print_summary(input, solution);
    }
    return solved ? kDone : kNotTrusted;
}

}  // namespace

Command solve_command() {
    std::vector<Flag> flags = {
        {"threshold", "E", "how far a right match may be off, in the file's units (required)"},
        {"gravity", "X,Y,Z", "down direction of both clouds (default: 0,0,-1)"},
        {"source-gravity", "X,Y,Z", "down direction of the source"},
        {"target-gravity", "X,Y,Z", "down direction of the target"},
        {"search", "single|full",
         "one pass of the three stages, or on from there until no better pose is left (default)"},
        {"candidates", "K", "also list the next K distinct poses"},
        {"distinct", "D", "poses are distinct when their inliers move by more than this (default: 4 E)"},
        {"budget", "WORK|none", "stop the full search after about this many pair tests (default: 1e9 + 100 a match)"},
        {"matrix", "POSE.tfm", "write the pose to this file"},
    };
    for (const Flag& flag : read_flags()) flags.push_back(flag);
    return {"solve",
            "Find the pose from a file of matches, or between two small point sets",
            "solve MATCHES --threshold E          rows of: px py pz qx qy qz\n"
            "solve SOURCE TARGET --threshold E    no matches: at most 2,000 by 2,000 points, or that product",
            "  gravreg solve matches.txt --threshold 0.1\n"
            "  gravreg solve matches.txt --threshold 0.1 --candidates 10 --json\n"
            "  gravreg solve keypoints2.ply keypoints1.ply --threshold 0.005 --gravity 0,-1,0\n",
            flags,
            run};
}

}  // namespace gravreg::cli
