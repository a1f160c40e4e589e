#include "report/batch_report.hpp"

#include <algorithm>
#include <numeric>

#include "report/page.hpp"

namespace gravreg::report {
namespace {

using Rows = std::vector<PairRow>;

SceneSummary summarise(Rows::const_iterator first, Rows::const_iterator last) {
    SceneSummary scene;
    scene.name = first->scene;
    double rotation = 0, translation = 0, seconds = 0;
    std::size_t timed = 0;
    for (auto at = first; at != last; ++at) {
        const PairRow& row = *at;
        ++scene.pairs;
        scene.aligned += row.aligned();
        scene.with_truth += row.has_truth;
        timed += row.seconds.has_value();
        seconds += row.seconds.value_or(0);
        if (!row.aligned() || !row.truth_error) continue;
        ++(row.truth_error->small ? scene.successes : scene.wrong);
        rotation += row.truth_error->rotation_deg;
        translation += row.truth_error->translation;
    }
    if (const std::size_t judged = scene.successes + scene.wrong; judged > 0) {
        scene.mean_rotation_error_deg = rotation / judged;
        scene.mean_translation_error = translation / judged;
    }
    if (timed > 0) scene.mean_seconds = seconds / timed;
    return scene;
}

std::string two_decimals(double value) {
    return fixed(value, 2);
}

std::string verdict_tiles(const Rows& rows) {
    std::string html = "<div class='tiles'>" + tile(std::to_string(rows.size()), rows.size() == 1 ? "pair" : "pairs");
    const std::array<std::pair<std::string_view, Tone>, 4> verdicts = {
        {{"aligned", Tone::kGood}, {"ambiguous", Tone::kDoubtful}, {"failed", Tone::kBad}, {"error", Tone::kBad}}};
    for (const auto& verdict : verdicts) {
        const auto count =
            std::count_if(rows.begin(), rows.end(), [&](const PairRow& row) { return row.verdict() == verdict.first; });
        html += tile(std::to_string(count), verdict.first, count > 0 ? verdict.second : Tone::kPlain);
    }
    return html + "</div>\n";
}

std::string scene_table(const Rows& rows, bool truth) {
    std::vector<std::string> headings = {"Scene", "Pairs", "Aligned", "Mean seconds"};
    if (truth) {
        headings.insert(headings.end(), {"Success rate", "Wrong", "Mean rotation error (°)", "Mean translation error"});
    }
    std::vector<std::vector<Cell>> cells;
    for (const SceneSummary& scene : summarise_scenes(rows)) {
        cells.push_back({text_cell(scene.name), count_cell(scene.pairs), count_cell(scene.aligned),
                         number_cell(scene.mean_seconds, two_decimals), number_cell(scene.success_rate(), percent),
                         count_cell(scene.wrong), number_cell(scene.mean_rotation_error_deg),
                         number_cell(scene.mean_translation_error)});
        cells.back().resize(headings.size());
    }
    return table("scenes", headings, cells);
}

std::string section_id(std::size_t row) {
    return "pair-" + std::to_string(row + 1);
}

std::string pair_table(const Rows& rows, const std::vector<std::size_t>& order, bool truth) {
    std::vector<std::string> headings = {"Verdict", "Scene", "Source",       "Target",
                                         "Overlap", "RMS",   "Weakest axis", "Seconds"};
    if (truth) headings.insert(headings.end(), {"Rotation error (°)", "Translation error"});
    std::vector<std::vector<Cell>> cells;
    for (const std::size_t index : order) {
        const PairRow& row = rows[index];
        const auto linked = [index](const std::string& text) {
            return Cell{"<a href='#" + section_id(index) + "'>" + escape(text) + "</a>", std::nullopt, false};
        };
        const std::optional<site::TruthError>& error = row.truth_error;
        cells.push_back({badge_cell(verdict_label(row), tone_of(row)), text_cell(row.scene), linked(row.source),
                         linked(row.target), number_cell(row.if_posed(row.alignment.overlap), percent),
                         number_cell(row.if_posed(row.alignment.fit.rms)),
                         number_cell(row.if_posed(row.alignment.fit.weakest_strength), percent),
                         number_cell(row.seconds, two_decimals),
                         number_cell(error ? std::optional(error->rotation_deg) : std::nullopt),
                         number_cell(error ? std::optional(error->translation) : std::nullopt)});
        cells.back().resize(headings.size());
    }
    return table("pairs", headings, cells);
}

}  // namespace

std::optional<double> SceneSummary::success_rate() const {
    if (with_truth == 0) return std::nullopt;
    return static_cast<double>(successes) / static_cast<double>(with_truth);
}

std::vector<SceneSummary> summarise_scenes(const Rows& rows) {
    std::vector<SceneSummary> scenes;
    for (auto first = rows.begin(); first != rows.end();) {
        const auto last =
            std::find_if(first, rows.end(), [&](const PairRow& row) { return row.scene != first->scene; });
        scenes.push_back(summarise(first, last));
        first = last;
    }
    return scenes;
}

void write_batch_report(const std::filesystem::path& path, const std::string& title, const Rows& rows,
                        const std::vector<std::string>& notes,
                        const std::function<std::string(std::size_t row)>& figures_of) {
    std::vector<std::size_t> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(tone_of(rows[a]), rows[a].alignment.overlap) <
               std::pair(tone_of(rows[b]), rows[b].alignment.overlap);
    });
    const bool truth = std::any_of(rows.begin(), rows.end(), [](const PairRow& row) { return row.has_truth; });

    Page page(path, "Batch report", title);
    page.add(verdict_tiles(rows) + remarks(notes) + "<h2>Scenes</h2>" + scene_table(rows, truth));
    page.add(
        "<h2>Pairs</h2><p class='note'>Doubtful pairs come first, then those with least overlap. "
        "Click a heading to sort, or a name to see the pair.</p>" +
        pair_table(rows, order, truth) + "<h2>Pair by pair</h2>" + pair_legend());
    for (const std::size_t index : order) page.add(pair_section(rows[index], section_id(index), figures_of(index)));
    page.finish();
}

}  // namespace gravreg::report
