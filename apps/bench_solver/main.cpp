// Runs one setting of the paper's experiments and prints a CSV row for each trial. scripts/bench-solver drives it.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>

#include "io/reader.hpp"
#include "problems.hpp"
#include "ransac.hpp"

namespace gravreg::bench {
namespace {

constexpr const char* kUsage =
    "Usage:\n"
    "  gravreg-bench-solver matches full|single|ransac TRIALS MATCHES OUTLIER_RATE GRAVITY_ERROR_DEG\n"
    "  gravreg-bench-solver points full|single TRIALS MODEL_FILE POINTS OVERLAP\n"
    "  gravreg-bench-solver write SEED MATCHES OUTLIER_RATE      prints a match file\n";

constexpr const char* kHeader =
    "trial,seconds,rotation_error_deg,translation_error,inliers,upper_bound,budget_cut,added_kib";

/// Not getrusage, whose peak starts at that of the parent process. Zero where there is no /proc.
long peak_kib() {
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != "VmHWM:") continue;
    long kib = 0;
    status >> kib;
    return kib;
}

/// `added_kib` is how far the call raised the process's peak memory, so it means most in the first trial.
void run_trial(const Problem& problem, bool matched, const std::string& method, std::uint64_t trial,
               double gravity_error_deg) {
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    options.threshold = problem.threshold;
    options.search = method == "full" ? GRAVREG_SEARCH_FULL : GRAVREG_SEARCH_SINGLE;
    const double tilt = gravity_error_deg * kPi / 180, heading = sim::Random(trial).within(kPi);
    options.source_gravity[0] = std::sin(tilt) * std::cos(heading);
    options.source_gravity[1] = std::sin(tilt) * std::sin(heading);
    options.source_gravity[2] = -std::cos(tilt);
    gravreg_result result;
    gravreg_result_init(&result, sizeof result);
    const gravreg_points source = points_of(problem.source), target = points_of(problem.target);

    const long kib_before = peak_kib();
    const auto start = std::chrono::steady_clock::now();
    Matrix pose;
    if (method == "ransac") {
        pose = ransac(problem, trial);
    } else {
        // Without a pose the result holds the identity, which counts as a failed trial.
        (matched ? gravreg_solve : gravreg_solve_unmatched)(&source, &target, &options, &result);
        pose = matrix_of(result.best);
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::printf("%llu,%.6g,%.6g,%.6g,%zu,%s,%d,%ld\n", static_cast<unsigned long long>(trial), seconds.count(),
                rotation_error_deg(pose, problem.truth), translation_error(pose, problem.truth),
                matched ? count_inliers(problem, pose) : result.best.inliers,
                method == "full" ? std::to_string(result.upper_bound).c_str() : "", result.budget_cut,
                peak_kib() - kib_before);
}

double number(const std::string& word, double least, double most) {
    char* end = nullptr;
    const double value = std::strtod(word.c_str(), &end);
    if (word.empty() || *end != '\0' || !(value >= least && value <= most)) {
        throw std::invalid_argument("'" + word + "' is not a number in range");
    }
    return value;
}

std::size_t whole_number(const std::string& word, double least) {
    return static_cast<std::size_t>(number(word, least, GRAVREG_MAX_MATCHES));
}

std::vector<Point> read_model(const std::string& path, std::size_t fewest) {
    std::vector<Point> model;
    io::open_scan(path)->read_points(1, [&](const io::PointChunk& chunk, int) {
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3) model.push_back({p[0], p[1], p[2]});
    });
    if (model.size() < fewest) throw std::runtime_error(path + ": too few points");
    return model;
}

void write_matches(const Problem& problem) {
    for (std::size_t i = 0; i < problem.source.size(); ++i) {
        const Point &p = problem.source[i], &q = problem.target[i];
        std::printf("%.6f %.6f %.6f %.6f %.6f %.6f\n", p[0], p[1], p[2], q[0], q[1], q[2]);
    }
}

void run(const std::vector<std::string>& words) {
    const bool ours = words.size() > 1 && (words[1] == "full" || words[1] == "single");
    if (words.size() == 4 && words[0] == "write") {
        write_matches(make_matches({whole_number(words[2], 2), number(words[3], 0, 1), whole_number(words[1], 0)}));
    } else if (words.size() == 6 && words[0] == "matches" && (ours || words[1] == "ransac")) {
        std::puts(kHeader);
        for (std::uint64_t trial = 0; trial < whole_number(words[2], 1); ++trial) {
            const Problem problem = make_matches({whole_number(words[3], 2), number(words[4], 0, 1), trial});
            run_trial(problem, true, words[1], trial, number(words[5], 0, ours ? 90 : 0));
        }
    } else if (words.size() == 6 && words[0] == "points" && ours) {
        const std::size_t points = whole_number(words[4], 2);
        const std::vector<Point> model = read_model(words[3], points);
        std::puts(kHeader);
        for (std::uint64_t trial = 0; trial < whole_number(words[2], 1); ++trial) {
            run_trial(make_point_sets(model, points, number(words[5], 0, 1), trial), false, words[1], trial, 0);
        }
    } else {
        throw std::invalid_argument("wrong arguments");
    }
}

}  // namespace
}  // namespace gravreg::bench

int main(int argc, char** argv) {
    try {
        gravreg::bench::run({argv + 1, argv + argc});
        return std::fflush(stdout) == 0 ? 0 : 1;
    } catch (const std::invalid_argument& error) {
        std::fprintf(stderr, "gravreg-bench-solver: %s\n%s", error.what(), gravreg::bench::kUsage);
        return 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "gravreg-bench-solver: %s\n", error.what());
        return 1;
    }
}
