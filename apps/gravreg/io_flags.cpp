#include "io_flags.hpp"

#include "io/read_settings.hpp"
#include "io/records/scan_list.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::cli {

namespace {

std::string as_flag(io::Option option, std::string_view value) {
    return std::string("--") + io::option_name(option) + (value.empty() ? "" : " ") + std::string(value);
}

}  // namespace

std::vector<Flag> read_flags() {
    return {
        {"decimal", "point|comma", "decimal mark of text files, where it is in doubt"},
        {"columns", "NAMES", "columns of a text or .bin file, such as id,x,y,z,intensity; _ skips one"},
        {"encoding", "NAME", "code page of text that is not Unicode (default: windows-1252)"},
        {"units", "UNIT[,Z]", "of the scans, whatever they state: m, cm, mm, ft, us-ft or in; and of z, if it differs"},
    };
}

std::vector<Flag> write_flags() {
    return {
        {"compress", "", "write PCD as binary_compressed"},
        {"offset", "X,Y,Z", "subtract this from written PCD or PLY points, so that map coordinates fit floats"},
    };
}

std::optional<io::Units> units_from(const Arguments& arguments, const std::string& flag) {
    const std::optional<std::string> text = arguments.text(flag);
    if (!text) return std::nullopt;
    try {
        return io::parse_units(flag, *text);
    } catch (const std::invalid_argument& error) {
        throw UsageError(std::string("--") + error.what());
    }
}

io::ReadOptions read_options(const Arguments& arguments) {
    io::ReadOptions options;
    options.wording = as_flag;
    try {
        for (const char* key : io::kReadSettings) {
            if (const auto value = arguments.text(key)) io::apply_read_setting(key, *value, options);
        }
    } catch (const std::invalid_argument& error) {
        throw UsageError(std::string("--") + error.what());
    }
    options.split_scans = arguments.has("split-scans");
    return options;
}

io::ScanChoice chosen_scan(const Arguments& arguments, const std::string& flag, const std::string& path,
                           const io::ReadOptions& options) {
    try {
        return io::choose_scan(path, arguments.text(flag), options);
    } catch (const io::NoSuchScan& error) {
        throw UsageError("--" + flag + ": " + error.what());
    } catch (const io::UnregisteredScans& error) {
        throw std::runtime_error(error.what() + ("; choose one with --" + flag + " NAME or NUMBER, fuse them with --" +
                                                 flag + " all, or place them all with 'gravreg survey'"));
    }
}

std::string scan_label(const std::string& path, const io::ScanChoice& choice) {
    if (!choice.index) return path;
    const std::string& name = choice.list->scans()[*choice.index].name;
    return path + ", scan " + std::to_string(*choice.index + 1) + (name.empty() ? "" : " " + io::quote(name));
}

io::WriteOptions write_options(const Arguments& arguments) {
    io::WriteOptions options;
    options.wording = as_flag;
    options.compress = arguments.has("compress");
    options.offset = arguments.triple("offset");
    return options;
}

}  // namespace gravreg::cli
