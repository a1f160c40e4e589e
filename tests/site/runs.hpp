// Running batch and survey as a user does, and looking at what they wrote.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "simulate/site_folder.hpp"
#include "support/program.hpp"

namespace gravreg::test {

namespace fs = std::filesystem;

/// A street of small scans, close together.
inline sim::Site write_street(const fs::path& folder, int stations,
                              sim::FolderLayout layout = sim::FolderLayout::kEth) {
    sim::Site site({"street", 2, stations, 6});
    sim::write_site(site, {60000}, folder, layout);
    return site;
}

struct FolderRun {
    int status;
    nlohmann::json json;
    std::string err;
};

inline FolderRun run_on_folder(const std::string& command, const fs::path& input, const fs::path& output,
                               std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {command, input, "-o", output, "--json"});
    const ProgramResult result = run_program(flags);
    return {result.status, nlohmann::json::parse(result.out), result.err};
}

/// Runs the command until a file matches `pattern`, then kills it. Returns false if it ended first.
inline bool kill_once_written(const std::string& command, const fs::path& input, const fs::path& output,
                              const fs::path& pattern) {
    const std::string script =
        "\"$0\" \"$1\" \"$2\" -o \"$3\" & "
        "until compgen -G \"$4\" || ! kill -0 $!; do sleep 0.002; done; kill -9 $!; wait $!";
    return run_command({"bash", "-c", script, program_path(), command, input, output, pattern}).status == 128 + 9;
}

/// Makes each record under `folder` look like one of the first judge, which named no judge. Returns their number.
inline int outdate_records(const fs::path& folder) {
    std::vector<fs::path> records;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
        if (entry.path().extension() == ".json") records.push_back(entry);
    }
    for (const fs::path& path : records) {
        nlohmann::json record = nlohmann::json::parse(read_file(path));
        record.erase("judge");
        record["verdict"] = "failed";
        fs::remove(path);
        const std::string stem = path.stem();
        write_file(path.parent_path() / (stem.substr(0, stem.find("-judge")) + ".json"), record.dump());
    }
    return static_cast<int>(records.size());
}

/// The hash of each file's content, by its path in the folder.
inline std::map<std::string, std::size_t> contents_of(const fs::path& folder) {
    std::map<std::string, std::size_t> files;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
        if (!entry.is_regular_file()) continue;
        files[entry.path().lexically_relative(folder)] = std::hash<std::string>()(read_file(entry.path()));
    }
    return files;
}

}  // namespace gravreg::test
