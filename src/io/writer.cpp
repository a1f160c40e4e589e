#include "io/writer.hpp"

#include <algorithm>
#include <cmath>

#include "io/formats/laz/laszip.hpp"
#include "io/formats/writers.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {

namespace {

namespace fs = std::filesystem;

/// Whether a corner of the moved box is so far out that floats there are a millimetre or more apart.
bool reaches_past_floats(const Bounds& box, const Pose& pose) {
    for (int corner = 0; corner < 8; ++corner) {
        std::array<double, 3> p{};
        for (int k = 0; k < 3; ++k) p[k] = (corner >> k & 1) != 0 ? box.max[k] : box.min[k];
        move_points(pose, p.data(), 1, false, p.data());
        if (std::max({std::abs(p[0]), std::abs(p[1]), std::abs(p[2])}) >= 16384) return true;
    }
    return false;
}

WriteResult write_scan_as_las(const WriteJob& job, const ScanFacts& facts, const fs::path& target) {
    const auto pass = [&](const TakeBatch& take, const BlockFinish& finish) {
        job.reader.read_all(Content::kRecords, job.threads, take, finish);
    };
    WriteResult result = write_las({job.reader.file(), job.reader.description(), pass}, job.pose, facts, target,
                                   job.output, job.threads);
    note_losses(job.reader, 0, result);
    return result;
}

}  // namespace

CloudFormat choose_format(const fs::path& output, const WriteOptions& options) {
    const std::string extension = lower_case(output.extension().string());
    const bool pcd = extension != ".ply" && extension != ".las" && extension != ".laz" && extension != ".e57";
    if (pcd && extension != ".pcd" && has_scan_name("scan" + extension)) {
        throw FileError(output, "cannot write " + extension + " files; name the output .pcd, .ply, .las, .laz or .e57");
    }
    if (pcd) return options.compress ? CloudFormat::kCompressedPcd : CloudFormat::kPcd;
    if (options.compress) throw FileError(output, options.wording(Option::kCompress, "") + " is for PCD only");
    if (extension == ".ply") return CloudFormat::kPly;
    if (options.offset)
        throw FileError(output, options.wording(Option::kOffset, "") +
                                    " is for PCD and PLY only, as LAS and E57 hold map coordinates");
    if (extension == ".e57") return CloudFormat::kE57;
    return extension == ".las" ? CloudFormat::kLas : CloudFormat::kLaz;
}

std::unique_ptr<CloudFile> create_cloud(const fs::path& path, CloudFormat format, CloudHeader header) {
    if (format == CloudFormat::kE57) return create_e57(path, header);
    if (format == CloudFormat::kPly) return create_ply(path, std::move(header));
    return create_pcd(path, std::move(header), format == CloudFormat::kCompressedPcd);
}

Pose without_offset(Pose pose, const WriteOptions& options) {
    for (std::size_t k = 0; k < 3 && options.offset; ++k) pose[4 * k + 3] -= (*options.offset)[k];
    return pose;
}

std::string note_on_doubles(const std::array<Range, 3>& moved, const WriteOptions& options) {
    std::string note =
        "x, y and z are doubles, as floats would round them by 0.5 mm or more. PCL 1.13 needs floats and loads "
        "doubles as zeros, as Open3D 0.16 does from PCD";
    constexpr double kWidestForFloats = 30000;
    std::string offset;
    for (std::size_t k = 0; k < 3; ++k) {
        if (!(moved[k].high - moved[k].low < kWidestForFloats)) {
            return note + "; " + options.wording(Option::kOffset, "X,Y,Z") +
                   " subtracts an offset, but these points are too far apart for any to help";
        }
        const double centre = (moved[k].low + moved[k].high) / 2 + (options.offset ? (*options.offset)[k] : 0);
        offset += (k == 0 ? "" : ",") + format_number(std::round(centre / 1000) * 1000);
    }
    return note + "; " + options.wording(Option::kOffset, offset) + " subtracts that offset and writes floats";
}

void note_losses(const BlockReader& reader, std::uint64_t altered_values, WriteResult& result) {
    for (const std::string& name : reader.description().dropped) {
        result.notes.push_back("leaves out the source's " + quote(name) + ", which is not a fixed count of numbers");
    }
    if (reader.unreadable_values() > 0) {
        result.notes.push_back(std::to_string(reader.unreadable_values()) +
                               " values beside the coordinates are not numbers in the source, and became NaN or 0");
    }
    note_altered(altered_values, result);
}

void note_altered(std::uint64_t altered_values, WriteResult& result) {
    if (altered_values > 0) {
        result.notes.push_back(std::to_string(altered_values) +
                               " values did not fit their field's type, and were rounded or clamped");
    }
}

WriteResult with_named_notes(WriteResult result, const fs::path& output) {
    for (std::string& note : result.notes) note.insert(0, output.string() + ": ");
    return result;
}

void check_scan_format(const fs::path& output, const WriteOptions& options) {
    if (choose_format(output, options) == CloudFormat::kLaz) laz::laszip(output);
}

void check_scan_output(const fs::path& output, const std::vector<fs::path>& inputs, const WriteOptions& options) {
    check_output(output, inputs);
    check_scan_format(output, options);
    const CloudFormat format = choose_format(output, options);
    std::error_code ignored;
    const bool streams =
        format == CloudFormat::kPcd || format == CloudFormat::kCompressedPcd || format == CloudFormat::kPly;
    if (!streams && fs::is_fifo(output, ignored))
        throw FileError(output, "is a pipe, but this format's header is written last");
}

WriteResult write_moved_scan(const PlacedScan& source, const fs::path& target, const fs::path& output,
                             const ReadOptions& read_options, const WriteOptions& write_options, int threads) {
    check_scan_output(output, {source.path, target}, write_options);
    const CloudFormat format = choose_format(output, write_options);
    if (format == CloudFormat::kE57) return write_e57({source}, target, output, read_options, threads);
    const bool las = is_las(format);
    const auto reader = open_blocks(source.path, read_options, source.choice);
    const WriteJob job{*reader, without_offset(source.pose, write_options), output, write_options,
                       std::max(threads, 1)};
    const auto write = [&](const ScanFacts& facts) {
        return with_named_notes(las ? write_scan_as_las(job, facts, target) : write_cloud(job, facts, format), output);
    };
    const ScanFacts facts = sample_facts(*reader, job.pose);
    const bool missed_strays =
        !las && facts.floats_suffice && source.bounds && reaches_past_floats(*source.bounds, job.pose);
    if (!facts.complete && (missed_strays || is_device_or_pipe(output))) {
        return write(complete_facts(*reader, job.pose, job.threads));
    }
    try {
        return write(facts);
    } catch (const Contradiction&) {
        // The sample missed something, and its output is gone. Look at every point this time.
        return write(complete_facts(*reader, job.pose, job.threads));
    }
}

}  // namespace gravreg::io
