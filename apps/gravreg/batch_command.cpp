// gravreg batch: every pair of a benchmark or a folder of scans.
#include <algorithm>
#include <charconv>
#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "folder_flags.hpp"
#include "io_flags.hpp"
#include "report/batch_report.hpp"
#include "report/pair_figures.hpp"
#include "settings_flags.hpp"
#include "setup_flags.hpp"
#include "site/batch/batch.hpp"

namespace gravreg::cli {
namespace {

using Json = nlohmann::ordered_json;

std::optional<site::Shard> shard_from(const Arguments& arguments) {
    const std::optional<std::string> word = arguments.text("shard");
    if (!word) return std::nullopt;
    unsigned index = 0, count = 0;
    const char* end = word->data() + word->size();
    const char* slash = std::from_chars(word->data(), end, index).ptr;
    if (slash == end || *slash != '/' || std::from_chars(slash + 1, end, count).ptr != end || index < 1 ||
        index > count) {
        throw UsageError("--shard takes I/N with I from 1 to N, not '" + *word + "'");
    }
    return site::Shard{index, count};
}

site::BatchOptions options_from(const Arguments& arguments) {
    site::BatchOptions options;
    options.title = site::folder_name(input_folder(arguments));
    if (arguments.has("output") || !arguments.has("dry-run")) options.output = output_folder(arguments);
    options.shard = shard_from(arguments);
    options.clouds = !arguments.has("no-clouds");
    options.force = arguments.has("force");
    options.cloud_extension = cloud_extension(arguments);
    options.write = write_options(arguments);
    options.cache_bytes = cache_bytes(arguments, options.cache_bytes);
    options.success.rotation_deg = arguments.positive_number("success-rotation").value_or(options.success.rotation_deg);
    options.success.translation = arguments.positive_number("success-translation");
    options.settings_for = [&arguments](const std::filesystem::path& config) {
        return settings_from(arguments, config);
    };
    options.draw_pair = report::pair_figures;
    options.write_report = report::write_batch_report;
    options.advise = advice_in_folder;
    options.say = say;
    return options;
}

int print_plan(const site::BatchPlan& plan, const site::Shard& shard, bool json) {
    Json pairs = Json::array();
    bool errors = !plan.errors.empty();
    std::vector<std::size_t> chosen = site::pairs_of_shard(plan, shard);
    std::sort(chosen.begin(), chosen.end());
    const site::Scene* last = nullptr;
    for (const std::size_t index : chosen) {
        const site::PlannedPair& pair = plan.pairs[index];
        const site::Scene& scene = plan.scenes[pair.scene];
        if (&scene != last) {
            say(scene.name + ": " + site::layout_name(scene.layout) + " layout, " +
                counted(scene.scans.size(), "scan") + (scene.config.empty() ? "" : ", its own gravreg.conf"));
        }
        last = &scene;
        if (!pair.error.empty()) say("error: " + pair.error);
        errors = errors || !pair.error.empty();
        pairs.push_back({{"scene", scene.name},
                         {"source", pair.source},
                         {"target", pair.target},
                         {"layout", site::layout_name(scene.layout)},
                         {"truth", pair.truth.has_value()}});
        if (json) continue;
        std::cout << scene.name << '\t' << pair.source << '\t' << pair.target << (pair.truth ? "\ttruth\n" : "\n");
    }
    if (json) print_object({{"pairs", pairs}, {"errors", plan.errors}});
    return errors ? kFileError : kDone;
}

void print_summary(const site::BatchResult& result) {
    for (const report::SceneSummary& scene : report::summarise_scenes(result.rows)) {
        std::cout << scene.name << ": " << scene.aligned << " of " << scene.pairs << " aligned";
        if (const auto rate = scene.success_rate()) std::cout << ", success rate " << report::percent(*rate);
        if (scene.wrong > 0) std::cout << ", " << scene.wrong << " far from the truth";
        if (scene.mean_rotation_error_deg && scene.mean_translation_error) {
            std::cout << ", mean errors " << report::rounded(*scene.mean_rotation_error_deg) << " deg and "
                      << report::rounded(*scene.mean_translation_error);
        }
        if (scene.mean_seconds) std::cout << ", " << fixed(*scene.mean_seconds, 2) << " s a pair";
        std::cout << '\n';
    }
}

Json to_json(const site::BatchResult& result) {
    Json scenes = Json::array(), pairs = Json::array();
    for (const report::SceneSummary& scene : report::summarise_scenes(result.rows)) {
        scenes.push_back({{"scene", scene.name},
                          {"pairs", scene.pairs},
                          {"aligned", scene.aligned},
                          {"wrong", scene.wrong},
                          {"success_rate", number_or_null(scene.success_rate())},
                          {"mean_rotation_error_deg", number_or_null(scene.mean_rotation_error_deg)},
                          {"mean_translation_error", number_or_null(scene.mean_translation_error)},
                          {"mean_seconds", number_or_null(scene.mean_seconds)}});
    }
    for (const site::PairRow& row : result.rows) {
        pairs.push_back({{"scene", row.scene},
                         {"source", row.source},
                         {"target", row.target},
                         {"verdict", row.verdict()},
                         {"reason", row.reason()},
                         {"rotation_error_deg", row.truth_error ? Json(row.truth_error->rotation_deg) : Json()},
                         {"translation_error", row.truth_error ? Json(row.truth_error->translation) : Json()},
                         {"seconds", number_or_null(row.seconds)}});
    }
    return {{"scenes", scenes},
            {"pairs", pairs},
            {"reused", result.reused},
            {"scans_read", result.scans_read},
            {"rejudged", result.rejudged}};
}

int run_batch(const Arguments& arguments) {
    const site::Stopwatch clock;
    const site::BatchOptions options = options_from(arguments);
    const site::PairChoice choice{arguments.text("pairs").value_or(""), arguments.has("all-pairs")};
    if (choice.all && arguments.has("pairs")) throw UsageError("--pairs and --all-pairs exclude each other");
    const Settings settings = settings_from(arguments);
    const site::BatchPlan plan = site::plan_batch(input_folder(arguments), options.output, choice, settings.read);
    for (const std::string& note : plan.notes) say("note: " + note);
    for (const std::string& error : plan.errors) say("error: " + error);
    if (arguments.has("dry-run")) return print_plan(plan, options.shard.value_or(site::Shard()), arguments.json());

    const site::BatchResult result = site::run_batch(plan, options);
    if (arguments.json()) {
        Json object = to_json(result);
        object["errors"] = plan.errors;
        object["seconds"] = {{"total", clock.seconds()}};
        print_object(object);
    } else {
        print_summary(result);
    }
    say(options.shard ? "when all shards are done, run this without --shard for the table and the report"
                      : "report: " + (options.output / "report.html").string());
    int status = kDone;
    for (const site::PairRow& row : result.rows) {
        if (!row.error.empty()) return kFileError;
        if (!row.aligned()) status = kNotTrusted;
    }
    return plan.errors.empty() ? status : kFileError;
}

}  // namespace

Command batch_command() {
    const std::vector<Flag> flags = {
        {"pairs", "FILE", "the pairs to align, two scan names a line, in place of the folder's own"},
        {"all-pairs", "", "pair every scan with every other of its scene"},
        {"dry-run", "", "list the pairs, and write nothing"},
        {"shard", "I/N", "do part I of N, counted from 1; the parts may run at once on one OUT"},
        {"no-clouds", "", "write poses, but no aligned clouds"},
        {"no-refine", "", "report the solver's 4-DOF pose"},
        {"force", "", "write the best pose's outputs whatever the verdict"},
        {"success-rotation", "DEG", "largest rotation error that counts as a success (default: 2)"},
        {"success-translation", "LENGTH", "largest translation error that does (default: 3 voxels)"},
    };
    return {"batch",
            "Align the pairs of a scene, or of a folder of scenes",
            "batch DIR -o OUT [--shard I/N] [--no-clouds]",
            "  gravreg batch ETH -o results --preset eth\n"
            "  gravreg batch site --all-pairs --dry-run\n"
            "  gravreg batch WHU-TLS -o results --shard 2/8 --no-clouds\n",
            folder_flags(flags, site::BatchOptions().cache_bytes),
            with_usage_errors<run_batch>};
}

}  // namespace gravreg::cli
