#include "report/html.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/text/text.hpp"

namespace gravreg::report {
namespace {

/// The length of the well-formed UTF-8 sequence of several bytes that starts `text`, or 0.
std::size_t sequence_length(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const std::size_t length = lead < 0xC2 || lead > 0xF4 ? 0 : 2 + (lead >= 0xE0) + (lead >= 0xF0);
    if (length == 0 || length > text.size()) return 0;
    unsigned code = lead & (0x7FU >> length);
    for (std::size_t i = 1; i < length; ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        if ((byte & 0xC0) != 0x80) return 0;
        code = code << 6 | (byte & 0x3F);
    }
    constexpr std::array<unsigned, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
    return code >= kLeast[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

const char* tone_class(Tone tone) {
    constexpr std::array<const char*, 4> kClasses = {"bad", "doubtful", "plain", "good"};
    return kClasses[static_cast<std::size_t>(tone)];
}

}  // namespace

std::string escape(std::string_view text) {
    constexpr std::string_view kSpecial = "&<>\"'";
    constexpr std::array<const char*, 5> kEntities = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    std::string html;
    while (!text.empty()) {
        const auto byte = static_cast<unsigned char>(text[0]);
        const std::size_t length = byte < 0x80 ? 1 : sequence_length(text);
        if (const std::size_t special = kSpecial.find(text[0]); special != std::string_view::npos) {
            html += kEntities[special];
        } else if (length == 0 || (byte < ' ' && byte != '\n' && byte != '\t')) {
            html += "&#xFFFD;";
        } else {
            html += text.substr(0, length);
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return html;
}

std::string rounded(double value) {
    if (!std::isfinite(value) || std::abs(value) < 1e-9) return fixed(value, 0);
    return fixed(value, std::max(0, 2 - static_cast<int>(std::floor(std::log10(std::abs(value))))));
}

std::string percent(double share) {
    return fixed(100 * share, share > 0 && share < 0.0995 ? 1 : 0) + " %";
}

std::string badge(std::string_view text, Tone tone) {
    return std::string("<span class='badge ") + tone_class(tone) + "'>" + escape(text) + "</span>";
}

std::string tile(std::string_view value_text, std::string_view label_text, Tone tone) {
    return std::string("<div class='tile ") + tone_class(tone) + "'><b>" + escape(value_text) + "</b> " +
           escape(label_text) + "</div>";
}

std::string remarks(const std::vector<std::string>& texts) {
    if (texts.empty()) return "";
    std::string html = "<ul class='remarks'>";
    for (const std::string& text : texts) html += "<li>" + escape(text) + "</li>";
    return html + "</ul>\n";
}

Cell text_cell(std::string_view text) {
    return {escape(text), std::nullopt, false};
}

Cell number_cell(std::optional<double> value, std::string (*format)(double)) {
    return {value ? format(*value) : "&ndash;", value, true};
}

Cell count_cell(std::size_t count) {
    return {std::to_string(count), static_cast<double>(count), true};
}

Cell badge_cell(std::string_view text, Tone tone) {
    return {badge(text, tone), static_cast<int>(tone), false};
}

std::string table(std::string_view id, const std::vector<std::string>& heading_texts,
                  const std::vector<std::vector<Cell>>& rows) {
    std::string html = "<div class='scroll'><table id='" + escape(id) + "'><thead><tr>";
    for (std::size_t column = 0; column < heading_texts.size(); ++column) {
        html += !rows.empty() && rows[0][column].number ? "<th class='number'>" : "<th>";
        html += "<button>" + escape(heading_texts[column]) + "</button></th>";
    }
    html += "</tr></thead><tbody>\n";
    for (const std::vector<Cell>& row : rows) {
        html += "<tr>";
        for (const Cell& cell : row) {
            html += cell.number ? "<td class='number'" : "<td";
            if (cell.key) html += " data-key='" + io::format_number(*cell.key) + "'";
            html += '>' + cell.html + "</td>";
        }
        html += "</tr>\n";
    }
    return html + "</tbody></table></div>\n";
}

}  // namespace gravreg::report
