#include "report/picture.hpp"

#include <png.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cmath>
#include <stdexcept>

namespace gravreg::report {

Colour blend(const Colour& from, const Colour& to, double share) {
    Colour mixed{};
    for (std::size_t i = 0; i < 3; ++i) mixed[i] = std::lround(from[i] + share * (to[i] - from[i]));
    return mixed;
}

std::string css_colour(const Colour& colour) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    std::string text = "#";
    for (const std::uint8_t channel : colour) text += {kDigits[channel / 16], kDigits[channel % 16]};
    return text;
}

std::string png_address(const Picture& picture) {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = picture.width;
    image.height = picture.height;
    image.format = PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = picture.palette.size();
    image.flags = PNG_IMAGE_FLAG_FAST;
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string bytes(size, '\0');
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.pixels.data(), 0, picture.palette.data()) ==
        0) {
        throw std::runtime_error(std::string("cannot encode a picture: ") + image.message);
    }
    namespace iterators = boost::archive::iterators;
    using Base64 = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
    return "data:image/png;base64," + std::string(Base64(bytes.data()), Base64(bytes.data() + size)) +
           std::string((3 - size % 3) % 3, '=');
}

}  // namespace gravreg::report
