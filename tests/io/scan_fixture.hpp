// Reads whole scans, for comparing them with known answers.
#pragma once

#include <map>

#include "io/records/block_reader.hpp"
#include "io/scan_samples.hpp"
#include "support/files.hpp"

namespace gravreg::test {

using Names = std::vector<std::string>;
using Values = std::vector<double>;

struct Scan {
    io::ScanHeader header;
    io::ScanDescription description;
    Points points;                         ///< with withheld ones
    std::map<std::string, Values> fields;  ///< colour also as red, green and blue; arrays as name_0, name_1
    Names warnings;
};

inline Points read_points(io::ScanReader& reader) {
    Points points;
    reader.read_points(1, [&](const io::PointChunk& chunk, int) {
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3)
            points.push_back({p[0], p[1], p[2]});
    });
    return points;
}

inline Scan read_scan(const std::filesystem::path& path, const io::ReadOptions& options = {}) {
    const auto reader = io::open_blocks(path, options);
    Scan scan{reader->header(), reader->description(), read_points(*reader), {}, reader->warnings()};
    std::vector<io::Field> fields;
    for (const io::Field& field : reader->layout().fields) {
        for (std::size_t k = 0; k < field.count; ++k) fields.push_back(field.element(k));
    }
    if (const io::Field* packed = reader->layout().packed_colour()) {
        for (const io::Field& channel : io::packed_channels(packed->offset)) fields.push_back(channel);
    }
    const bool has_withheld = reader->withheld_points() > 0;
    if (has_withheld) scan.points.clear();
    reader->read_all(io::Content::kRecords, 1, [&](const io::Batch& batch, int) {
        for (const double* p = batch.xyz; has_withheld && p != batch.xyz + 3 * batch.count; p += 3)
            scan.points.push_back({p[0], p[1], p[2]});
        for (const io::Field& field : fields) {
            Values& values = scan.fields[field.name];
            values.resize(values.size() + batch.count);
            io::load_column(field, batch.records, reader->layout().record_size, batch.count,
                            &values[values.size() - batch.count]);
        }
    });
    return scan;
}

/// The message of the FileError that `action` throws.
template <class Action>
std::string error_of(const Action& action) {
    try {
        action();
    } catch (const io::FileError& error) {
        return error.what();
    }
    return "(no error)";
}

inline testing::AssertionResult says(const std::string& message, const std::string& part) {
    if (contains(message, part)) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "expected \"" << part << "\" in: " << message;
}

inline testing::AssertionResult says(const Names& messages, const std::string& part) {
    std::string all;
    for (const std::string& message : messages) all += message + "\n";
    return says(all, part);
}

inline testing::AssertionResult are_near(const Points& a, const Points& b, double tolerance) {
    if (a.size() != b.size()) return testing::AssertionFailure() << a.size() << " points, not " << b.size();
    for (std::size_t i = 0; i < 3 * a.size(); ++i) {
        const double difference = a[i / 3][i % 3] - b[i / 3][i % 3];
        if (!(std::abs(difference) <= tolerance))
            return testing::AssertionFailure() << "point " << i / 3 << " is off by " << difference;
    }
    return testing::AssertionSuccess();
}

class ScanTest : public testing::Test {
protected:
    Scan read(const std::string& name, const std::string& content) const {
        std::filesystem::remove(folder / name);  // ext4 waits for the disk when a file is overwritten
        return read_scan(folder.write(name, content), options);
    }
    std::string refusal(const std::string& name, const std::string& content) const {
        return error_of([&] { read(name, content); });
    }

    TempFolder folder;
    io::ReadOptions options;
};

}  // namespace gravreg::test
