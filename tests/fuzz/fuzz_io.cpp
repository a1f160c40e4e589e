// Feeds every parser. Whatever is read is also written, and must read back with as many points.
#include <unistd.h>

#include <cstdlib>
#include <iostream>

#include "fuzz_input.hpp"
#include "io/file/output_file.hpp"
#include "io/formats/e57/checksum.h"
#include "io/records/block_reader.hpp"
#include "io/text/table.hpp"
#include "io/text/text.hpp"
#include "io/writer.hpp"

namespace {

namespace fs = std::filesystem;
namespace io = gravreg::io;

struct WorkFolder {
    WorkFolder() { fs::create_directories(path); }
    ~WorkFolder() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    fs::path path = fs::temp_directory_path() / ("gravreg-fuzz-" + std::to_string(getpid()));
};

std::uint64_t count_points(const fs::path& path, const io::ReadOptions& options) {
    std::uint64_t points = 0;
    const auto reader = io::open_blocks(path, options, io::choose_scan(path, "all", options));
    reader->sample_points(2);
    reader->read_points(1, [&](const io::PointChunk& chunk, int) { points += chunk.count; });
    points += reader->withheld_points();
    return points;
}

void read_and_write(const fs::path& path, const io::ReadOptions& options, unsigned choice) {
    const std::uint64_t points = count_points(path, options);
    const fs::path output =
        path.parent_path() / std::array{"out.pcd", "out.pcd", "out.ply", "out.las", "out.e57"}[choice];
    const io::Pose pose{0.6, -0.8, 0, 1, 0.8, 0.6, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1};
    const std::uint64_t written =
        io::write_moved_scan({path, pose, std::nullopt, io::choose_scan(path, "all", options)}, path, output, options,
                             {choice == 1, std::nullopt})
            .points;
    try {
        if (count_points(output, {}) == written && (written == points || choice >= 3)) return;
    } catch (const io::FileError& error) {
        std::cerr << "our own output was refused: " << error.what() << '\n';
    }
    std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size < 2) return 0;
    static const WorkFolder folder;
    const std::string_view extension = gravreg::test::kFuzzExtensions[data[0] % gravreg::test::kFuzzExtensions.size()];
    const fs::path path = (folder.path / "in").concat(extension);
    std::string content(reinterpret_cast<const char*>(data) + 2, size - 2);
    // With wrong checksums, no change would get past the first page.
    if (extension == ".e57")
        e57_seal_pages(reinterpret_cast<std::uint8_t*>(content.data()), content.size() / E57_PAGE_SIZE, false);
    io::write_file(path, content);
    io::ReadOptions options;
    options.decimal = static_cast<io::DecimalMark>(data[1] / 5 % 3);
    if (data[1] >= 224) options.columns = {"_", "z", "y", "x"};
    try {
        if (extension == ".txt") {
            io::read_table(path, {"px", "py", "pz", "qx", "qy", "qz"}, options);
        } else if (extension == ".tfm") {
            io::read_pose(path, options);
        } else if (extension == ".conf") {
            for (const io::TextLine& line : io::read_lines(path)) {
                for (const std::string& cell : io::split_cells(line.text)) io::parse_number(cell);
            }
        } else {
            read_and_write(path, options, data[1] % 5);
        }
    } catch (const io::FileError& error) {
        // A refusal is a right answer, if it names the file.
        if (std::string_view(error.what()).find(folder.path.string()) != 0) std::abort();
    }
    return 0;
}
