// One self-contained HTML file, streamed to disk.
#pragma once

#include <filesystem>
#include <string_view>

#include "io/file/output_file.hpp"

namespace gravreg::report {

/// Carries its own style and script, and forbids the browser to fetch anything. Appears on finish().
class Page {
public:
    Page(const std::filesystem::path& path, std::string_view kind_text, std::string_view title_text,
         std::string_view more_style = "");

    void add(std::string_view html) { file_.append(html); }
    void finish(std::string_view more_script = "");

private:
    io::OutputFile file_;
};

}  // namespace gravreg::report
