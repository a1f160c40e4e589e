#include "io/records/summary_rows.hpp"

#include <algorithm>
#include <cmath>

#include "io/records/fields.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io {

bool is_summary_row(const std::vector<std::string_view>& cells) {
    // By name_key, in English, German, French, Spanish, Italian, Dutch, Polish and Swedish.
    static constexpr std::string_view kWords[] = {"total",      "totals",     "subtotal",
                                                  "grandtotal", "sum",        "mean",
                                                  "average",    "avg",        "median",
                                                  "min",        "max",        "minimum",
                                                  "maximum",    "count",      "std",
                                                  "stdev",      "stddev",     "summe",
                                                  "gesamt",     "ergebnis",   "gesamtergebnis",
                                                  "mittelwert", "anzahl",     "somme",
                                                  "moyenne",    "suma",       "promedio",
                                                  "media",      "totale",     "somma",
                                                  "totaal",     "gemiddelde", "razem",
                                                  "summa",      "totalt",     "standarddeviation"};
    const auto first = std::find_if(cells.begin(), cells.end(), [](std::string_view cell) { return !cell.empty(); });
    if (first == cells.end() || first->size() > 32 || is_digit(first->back()) || is_digit(first->front())) return false;
    std::string key = name_key(*first);
    if (key == "grand" && first + 1 != cells.end()) key += name_key(first[1]);  // where blanks part the cells
    return std::find(std::begin(kWords), std::end(kWords), key) != std::end(kWords);
}

void RowSums::add(const double* xyz, std::size_t count, std::uint64_t offset) {
    if (count == 0) return;
    RowSums run;
    run.rows_ = count;
    run.last_offset_ = offset;
    std::copy_n(xyz + 3 * (count - 1), 3, run.last_.begin());
    for (const double* p = xyz; p != xyz + 3 * count; p += 3) {
        for (std::size_t k = 0; k < 3; ++k) run.sums_[k] += std::isfinite(p[k]) ? p[k] : 0;
    }
    add(run);
}

void RowSums::add(const RowSums& other) {
    if (other.rows_ == 0) return;
    rows_ += other.rows_;
    for (std::size_t k = 0; k < 3; ++k) sums_[k] += other.sums_[k];
    if (other.last_offset_ < last_offset_) return;
    last_ = other.last_;
    last_offset_ = other.last_offset_;
}

bool RowSums::last_is_total() const {
    // A few small numbers can add up by chance. A spreadsheet shows its sums rounded.
    constexpr std::uint64_t kFewestRows = 6;
    const double size = std::max({std::abs(last_[0]), std::abs(last_[1]), std::abs(last_[2])});
    const auto adds_up = [&](std::size_t k) {
        return std::abs(sums_[k] - 2 * last_[k]) <= 0.006 + 1e-4 * std::abs(last_[k]);
    };
    return rows_ >= kFewestRows && size > 1 && std::isfinite(size) && adds_up(0) && adds_up(1) && adds_up(2);
}

}  // namespace gravreg::io
