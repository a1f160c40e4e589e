// Writes the fuzzer's first inputs into a folder: small valid files, and what our writers make of them.
#include <algorithm>
#include <iostream>

#include "fuzz_input.hpp"
#include "io/e57_samples.hpp"
#include "io/file/input_file.hpp"
#include "io/file/output_file.hpp"
#include "io/scan_samples.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

namespace fs = std::filesystem;

void add_seed(const fs::path& path, const std::string& content) {
    const auto parser =
        std::find(kFuzzExtensions.begin(), kFuzzExtensions.end(), path.extension().string()) - kFuzzExtensions.begin();
    for (char output = 0; output < 5; ++output) {
        io::write_file(path.string() + std::to_string(output),
                       std::string{static_cast<char>(parser), output} + content);
    }
}

void write_seeds(const fs::path& folder) {
    fs::create_directories(folder);
    auto scans = counted_samples();
    const std::string table =
        "\"x\";y;z;r;g;b;nx;ny;nz;label\r\n1,5;2.000,25;3;1;2;3;0;0;1;7\r\n0;0;0;4;5;6;0;1;0;8\r\n";
    scans.insert(
        scans.end(),
        {{"job.e57", varied_e57()},
         {"table.csv", table},
         {"wide.csv", as_utf16(table)},
         {"plain.csv", "# title\n" + rows_of(four_points(), as_line)},
         {"list.ply", ply_header("ascii", 2, float_xyz() + "property list uchar int seen\n") + "1 2 3 1 7\n4 5 6 0\n"},
         {"array.pcd", pcd_header("ascii", 1, "FIELDS x y z rgb t\nSIZE 4 4 4 4 8\nTYPE F F F U I\nCOUNT 1 1 1 1 2\n") +
                           "1 2 3 255 -4 5\n"},
         {"kitti.bin", as_floats(four_points()[0]) + bytes_of(0.5F)}});
    for (const auto& [name, content] : scans) {
        add_seed(folder / name, content);
        io::write_file(folder / name, content);
        for (const std::string suffix : {"-binary.pcd", "-lzf.pcd", "-binary.ply", "-new.las", "-new.e57"}) {
            const fs::path output = folder / (name + suffix);
            io::write_moved_scan({folder / name}, {}, output, {}, {suffix == "-lzf.pcd", std::nullopt});
            add_seed(output, io::InputFile(output).read_up_to(0, 65536));
            fs::remove(output);
        }
        fs::remove(folder / name);
    }
    add_seed(folder / "matches.txt", "px py pz qx qy qz\n1 2 3 4 5 6.5\n");
    add_seed(folder / "pose.tfm", io::format_pose(io::kIdentityPose));
    add_seed(folder / "lines.conf", "voxel = 0,1\r\n\"H\xF6he\"; b\n");
}

}  // namespace
}  // namespace gravreg::test

int main(int argc, char** argv) {
    try {
        if (argc != 2) throw std::invalid_argument("usage: fuzz_seeds FOLDER");
        gravreg::test::write_seeds(argv[1]);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
