// KITTI's .bin: bare records of four little-endian floats, x y z and intensity.
#include <algorithm>
#include <cmath>

#include "io/formats/readers.hpp"
#include "io/records/binary_reader.hpp"

namespace gravreg::io {
namespace {

std::vector<float> first_floats(const InputFile& file) {
    std::vector<float> values(std::min<std::uint64_t>(file.size() / sizeof(float), 20000));
    file.read(0, values.data(), values.size() * sizeof(float));
    return values;
}

/// The format has no signature. But bytes of any other kind, read as floats, have exponents all over the range.
bool look_like_measurements(const std::vector<float>& values) {
    const auto is_wild = [](float value) {
        return std::isfinite(value) && value != 0 && (std::abs(value) < 1e-20F || std::abs(value) > 1e8F);
    };
    return 20 * static_cast<std::size_t>(std::count_if(values.begin(), values.end(), is_wild)) <= values.size();
}

/// Whether one of every `width` values, the last, is like an intensity or a beam number and unlike a coordinate.
bool ends_in_attribute(const std::vector<float>& values, std::size_t width) {
    bool fractions = true;
    bool whole = true;
    for (std::size_t i = width - 1; i < values.size(); i += width) {
        fractions &= !(values[i] < 0 || values[i] > 1);
        whole &= !(values[i] < 0 || std::floor(values[i]) < values[i]);
    }
    return fractions || whole;
}

/// Whether successive records of `width` floats lie near each other, as a scanner's do: the median step in x, y and z.
float median_step(const std::vector<float>& values, std::size_t width) {
    std::vector<float> steps;
    for (std::size_t i = width; i + 3 <= values.size(); i += width) {
        float step = 0;
        for (std::size_t k = i; k < i + 3; ++k) step += std::abs(values[k] - values[k - width]);
        if (std::isfinite(step)) steps.push_back(step);
    }
    constexpr std::size_t kFewestSteps = 50;
    if (steps.size() < kFewestSteps) return NAN;
    std::nth_element(steps.begin(), steps.begin() + steps.size() / 2, steps.end());
    return steps[steps.size() / 2];
}

/// nuScenes and others use the same extension for other numbers of floats.
void check_width(const InputFile& file, const std::vector<float>& values, OptionWording wording) {
    if (ends_in_attribute(values, 4) && file.size() % 16 == 0) return;
    for (const std::size_t width : {3, 5, 6}) {
        if (file.size() % (width * sizeof(float)) != 0) continue;
        const bool closer = 4 * median_step(values, width) < median_step(values, 4);
        if (!closer && !(width > 4 && ends_in_attribute(values, width) && !ends_in_attribute(values, 4))) continue;
        const std::string columns = width == 3 ? "x,y,z" : (width == 5 ? "x,y,z,intensity,ring" : "x,y,z,_,_,_");
        file.fail("seems to have " + std::to_string(width) + " floats a point, where KITTI has 4; " +
                  settle_with(wording, Option::kColumns, columns, "x,y,z,intensity"));
    }
}

}  // namespace

std::unique_ptr<BlockReader> open_kitti(const InputFile& file, const ReadOptions& options) {
    ScanDescription description;
    description.format = "KITTI, binary";
    std::vector<std::string> names = options.columns;
    if (names.empty()) {
        const std::vector<float> values = first_floats(file);
        if (!look_like_measurements(values)) {
            file.fail("is not a KITTI scan: its bytes are not plausible as floats (" +
                      options.wording(Option::kColumns, "x,y,z,intensity") + " insists)");
        }
        check_width(file, values, options.wording);
        names = {"x", "y", "z", "intensity"};
    }
    for (const std::string& name : names) description.layout.add(name, Type::kF32);
    drop_padding(description.layout);
    normalise_names(description.layout);

    const std::size_t record_size = description.layout.record_size;
    description.points = file.size() / record_size;
    if (file.size() % record_size != 0) {
        file.fail("the file is cut short: it holds " + std::to_string(description.points) + " points of " +
                  std::to_string(record_size) + " bytes, and " + std::to_string(file.size() % record_size) +
                  " bytes of point " + std::to_string(description.points + 1) + " (" +
                  options.wording(Option::kColumns, "") + " names the floats of a point that is not x,y,z,intensity)");
    }
    return std::make_unique<BinaryReader>(file, std::move(description), 0);
}

}  // namespace gravreg::io
