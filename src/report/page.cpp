#include "report/page.hpp"

#include "report/html.hpp"

namespace gravreg::report {
namespace {

// A batch stores each pair's figures as HTML, so the classes that those use keep their meaning.
constexpr std::string_view kStyle = R"css(
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0 auto; max-width: 1240px; padding: 28px 24px; background: #fff; color: #1c2530;
       font: 14px/1.45 system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif; }
h1, h3, li, p, td { overflow-wrap: break-word; }
h1 { margin: 0; font-size: 28px; }
h2 { margin: 34px 0 10px; font-size: 19px; break-after: avoid; }
h3 { margin: 0 0 6px; font-size: 17px; }
p { margin: 6px 0; }
a { color: #175a96; }
header { padding-bottom: 14px; border-bottom: 2px solid #1c2530; }
header p { margin: 0; color: #5b6776; font-size: 12px; letter-spacing: .08em; text-transform: uppercase; }
footer { margin-top: 36px; padding-top: 10px; border-top: 1px solid #d9dee5; }
footer, figcaption, .note { color: #5b6776; font-size: 12.5px; }
.good { --ink: #17663a; --wash: #e3f4e9; }
.doubtful { --ink: #835400; --wash: #fdf0d0; }
.bad { --ink: #a8231b; --wash: #fce5e2; }
.plain { --ink: #1c2530; --wash: #f1f3f6; }
.badge { padding: 1px 9px; border-radius: 10px; background: var(--wash); color: var(--ink);
         font-size: 12.5px; font-weight: 600; white-space: nowrap; }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 14px 0; }
.tile { flex: 1 1 auto; padding: 9px 14px; border-radius: 6px; background: var(--wash); color: #465260; }
.tile b { display: block; color: var(--ink); font-size: 22px; white-space: nowrap; }
.pair .tile b { font-size: 16px; }
.remarks { margin: 14px 0; padding: 8px 12px 8px 30px; border-left: 4px solid #e0a21b; background: #fdf8ea; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 9px; border-bottom: 1px solid #e4e8ed; text-align: left; vertical-align: top; }
th { border-bottom-color: #8994a2; vertical-align: bottom; cursor: pointer; }
th button { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: inherit;
            cursor: inherit; }
th[aria-sort=ascending] button::after { content: " \25B4"; }
th[aria-sort=descending] button::after { content: " \25BE"; }
tbody tr:hover { background: #f6f8fa; }
.number { text-align: right; }
td.number { white-space: nowrap; }
.pair { margin: 18px 0; padding: 16px 18px; border: 1px solid #d9dee5; border-radius: 8px; break-inside: avoid; }
.pair:target { border-color: #175a96; }
.source { color: #c25400; }
.target { color: #1b66ab; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(330px, 100%), 1fr)); gap: 14px;
           margin-top: 10px; }
body > figure { margin-bottom: 14px; }
figure { margin: 0; break-inside: avoid; }
.view { position: relative; margin-bottom: 4px; border: 1px solid #d9dee5; overflow: hidden; }
.view img, .view svg { display: block; width: 100%; height: auto; }
.view img + svg { position: absolute; inset: 0; }
svg text { fill: #1c2530; stroke: #fff; stroke-width: 4px; stroke-linejoin: round; paint-order: stroke; }
.swatch { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 50%; }
pre { margin: 6px 0; font-size: 12.5px; overflow-x: auto; }
summary { margin-top: 8px; color: #465260; cursor: pointer; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 18px; }
dt { font-weight: 600; }
dd { margin: 0; }
@media print { body { padding: 0; font-size: 11px; } .scroll { overflow: visible; } tr { break-inside: avoid; }
               th, td { padding: 3px 5px; } .figures { grid-template-columns: repeat(3, 1fr); } }
)css";

constexpr std::string_view kScript = R"js(
const natural = new Intl.Collator(undefined, {numeric: true});
for (const heading of document.querySelectorAll('th')) {
  heading.addEventListener('click', () => {
    const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
    heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    const body = heading.closest('table').tBodies[0];
    const rows = [...body.rows].sort((first, second) => {
      const a = first.cells[heading.cellIndex], b = second.cells[heading.cellIndex];
      const keyed = ('key' in b.dataset) - ('key' in a.dataset);
      if (keyed !== 0) return keyed;
      return sign * ('key' in a.dataset ? a.dataset.key - b.dataset.key
                                        : natural.compare(a.textContent, b.textContent));
    });
    for (const row of rows) body.append(row);
  });
}
)js";

}  // namespace

Page::Page(const std::filesystem::path& path, std::string_view kind_text, std::string_view title_text,
           std::string_view more_style)
    : file_(path) {
    add("<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
        "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; img-src data:; "
        "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n");
    add("<title>" + escape(kind_text) + ": " + escape(title_text) + "</title>\n<style>");
    add(kStyle);
    add(more_style);
    add("</style></head><body>\n<header><p>" + escape(kind_text) + "</p><h1>" + escape(title_text) +
        "</h1></header>\n");
}

void Page::finish(std::string_view more_script) {
    add("<footer>Made by gravreg.</footer>\n<script>");
    add(kScript);
    add(more_script);
    add("</script></body></html>\n");
    file_.commit();
}

}  // namespace gravreg::report
