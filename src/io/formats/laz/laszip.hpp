// LASzip, loaded the first time that it is needed, so that the program builds and starts without it.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <iosfwd>

namespace gravreg::io::laz {

/// The layout of laszip_point in version 3.
struct LaszipPoint {
    std::array<std::uint8_t, 20> legacy;  ///< as in point format 0
    std::int16_t scan_angle;
    std::uint8_t type_channel_flags;  ///< 2, 2 and 4 bits
    std::uint8_t classification;
    std::uint8_t returns;
    std::array<std::uint8_t, 7> unused;
    double gps_time;
    std::array<std::uint16_t, 4> colour;
    std::array<std::uint8_t, 29> wave_packet;
    std::int32_t extra_size;
    std::uint8_t* extra;
};

/// The functions of its API, without "laszip_". Each returns 0 for success.
struct Laszip {
    int (*create)(void** handle);
    int (*destroy)(void* handle);
    int (*get_point_pointer)(void* handle, LaszipPoint** point);
    int (*decompress_selective)(void* handle, std::uint32_t layers);
    int (*open_reader)(void* handle, const char* path, int* compressed);
    int (*open_reader_stream)(void* handle, std::istream& stream, int* compressed);
    int (*read_point)(void* handle);
    int (*close_reader)(void* handle);
    int (*set_point_type_and_size)(void* handle, std::uint8_t format, std::uint16_t size);
    int (*request_native_extension)(void* handle, int request);
    int (*set_chunk_size)(void* handle, std::uint32_t points);
    int (*create_laszip_vlr)(void* handle, std::uint8_t** record, std::uint32_t* size);
    int (*open_writer_stream)(void* handle, std::ostream& stream, int compress, int without_header);
    int (*write_point)(void* handle);
    int (*close_writer)(void* handle);
};

bool has_laszip();

/// Without the library, throws a FileError about `path` that says what to install.
const Laszip& laszip(const std::filesystem::path& path);

/// One reader or writer, for one thread at a time.
class Handle {
public:
    explicit Handle(const Laszip& functions);
    ~Handle();
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;

    const Laszip* operator->() const { return &functions_; }
    void* get() const { return handle_; }
    LaszipPoint& point() const { return *point_; }

private:
    const Laszip& functions_;
    void* handle_ = nullptr;
    LaszipPoint* point_ = nullptr;
};

}  // namespace gravreg::io::laz
