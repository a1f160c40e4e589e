#include "io_flags.hpp"

#include "io/text.hpp"

namespace gravreg::cli {

std::vector<Flag> read_flags() {
    return {
        {"decimal", "point|comma", "decimal mark of text files, where it is in doubt"},
        {"columns", "NAMES", "columns of a text or .bin file, such as id,x,y,z,intensity; _ skips one"},
        {"encoding", "NAME", "code page of text that is not Unicode (default: windows-1252)"},
    };
}

std::vector<Flag> write_flags() {
    return {
        {"compress", "", "write PCD as binary_compressed"},
        {"offset", "X,Y,Z", "subtract this from written PCD or PLY points, so that map coordinates fit floats"},
    };
}

io::ReadOptions read_options(const Arguments& arguments) {
    io::ReadOptions options;
    if (const auto mark = arguments.text("decimal")) {
        if (*mark == "point" || *mark == ".") {
            options.decimal = io::DecimalMark::kPoint;
        } else if (*mark == "comma" || *mark == ",") {
            options.decimal = io::DecimalMark::kComma;
        } else {
            throw UsageError("--decimal takes 'point' or 'comma', not '" + *mark + "'");
        }
    }
    if (const auto names = arguments.text("columns")) {
        options.columns = io::split_cells(*names);
        if (options.columns.size() < 3) throw UsageError("--columns takes at least three names, such as x,y,z");
    }
    options.encoding = arguments.text("encoding").value_or("");
    return options;
}

io::WriteOptions write_options(const Arguments& arguments) {
    io::WriteOptions options;
    options.compress = arguments.has("compress");
    options.offset = arguments.triple("offset");
    return options;
}

}  // namespace gravreg::cli
