#include "io/text/pose_file.hpp"

#include <algorithm>
#include <cmath>

#include "io/file/output_file.hpp"
#include "io/text/table_shape.hpp"
#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

/// Enough for a rotation that was printed with three decimals.
constexpr double kTolerance = 3e-3;

bool keeps_lengths(const Pose& m) {
    for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            const double dot = m[4 * i] * m[4 * j] + m[4 * i + 1] * m[4 * j + 1] + m[4 * i + 2] * m[4 * j + 2];
            if (!(std::abs(dot - (i == j ? 1 : 0)) <= kTolerance)) return false;
        }
    }
    return true;
}

Pose checked(const Pose& m, const std::filesystem::path& path) {
    const InputFile file(path, std::string());
    const auto is_zero = [](double value) { return std::abs(value) <= 1e-9; };
    if (!is_zero(m[12]) || !is_zero(m[13]) || !is_zero(m[14]) || !is_zero(m[15] - 1)) {
        const bool transposed = is_zero(m[3]) && is_zero(m[7]) && is_zero(m[11]) && is_zero(m[15] - 1);
        file.fail(std::string("is not a rigid pose: its last row is not 0 0 0 1") +
                  (transposed ? "; it seems to be transposed, with the translation in that row" : ""));
    }
    if (!keeps_lengths(m)) file.fail("is not a rigid pose: it scales or shears");
    if (determinant(m) < 0) file.fail("is not a rigid pose: it mirrors");
    return m;
}

Pose read_matrix(const std::filesystem::path& path, const ReadOptions& options) {
    std::string content = read_text(path, options);
    if (content.empty()) throw FileError(path, "the file is empty");
    // NumPy and MATLAB print matrices in brackets.
    std::replace_if(
        content.begin(), content.end(), [](char c) { return c == '[' || c == ']'; }, ' ');
    const TextFile text(InputFile(path, std::move(content)), options);
    const TableShape shape = find_table_shape(text, options, 4);
    const std::vector<std::size_t> columns = shape.numeric_columns();
    const std::string expected = "expected a pose of four rows of four numbers";
    if (columns.size() < 4) throw FileError(path, expected + ", but found no such row");

    TextBody body = shape.body;
    body.stated_rows.reset();  // a number above a pose is more often the scan's than a count
    body.format.has_count_lines = false;
    const std::vector<double> values = read_columns(text, body, shape.width(), columns, 1);
    if ((values.size() != 12 && values.size() != 16) || (columns.size() != 4 && columns.size() != values.size())) {
        throw FileError(path, expected + ", but found " + std::to_string(values.size() / columns.size()) + " of " +
                                  std::to_string(columns.size()));
    }
    Pose pose = kIdentityPose;
    std::copy(values.begin(), values.end(), pose.begin());
    return pose;
}

}  // namespace

Pose product(const Pose& a, const Pose& b) {
    Pose result{};
    for (std::size_t i = 0; i < result.size(); ++i) {
        for (std::size_t k = 0; k < 4; ++k) result[i] += a[i / 4 * 4 + k] * b[4 * k + i % 4];
    }
    return result;
}

double determinant(const Pose& matrix) {
    const Pose& m = matrix;
    return m[0] * (m[5] * m[10] - m[6] * m[9]) - m[1] * (m[4] * m[10] - m[6] * m[8]) +
           m[2] * (m[4] * m[9] - m[5] * m[8]);
}

bool is_rigid(const Pose& matrix) {
    return keeps_lengths(matrix) && determinant(matrix) > 0;
}

Pose read_pose(const std::filesystem::path& path, const ReadOptions& options) {
    return checked(read_matrix(path, options), path);
}

Pose read_pose(const std::filesystem::path& path, const ReadOptions& options, const Pose& after, const Pose& before) {
    return checked(product(after, product(read_matrix(path, options), before)), path);
}

std::string format_pose(const Pose& pose) {
    std::string text;
    for (std::size_t i = 0; i < pose.size(); ++i) text += format_number(pose[i]) + (i % 4 == 3 ? '\n' : ' ');
    return text;
}

void write_pose(const std::filesystem::path& path, const Pose& pose) {
    write_file(path, format_pose(pose));
}

}  // namespace gravreg::io
