// What every format's reader offers inside this library: blocks of whole records, which any thread can read.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/file/input_file.hpp"
#include "io/file/task_queue.hpp"
#include "io/reader.hpp"
#include "io/records/fields.hpp"
#include "io/records/withheld.hpp"
#include "io/units/coordinate_system.hpp"

namespace gravreg::io {

/// The scanner's pose in the file's coordinates.
struct Viewpoint {
    std::array<double, 3> position{};
    std::array<double, 4> rotation{1, 0, 0, 0};  ///< a quaternion: w x y z
};

/// `matrix` is a rotation, row by row.
std::array<double, 4> quaternion_of(const std::array<double, 9>& matrix);

struct Limits {
    double low = 0;
    double high = 0;
};

/// The range of intensity in Leica's PTS.
inline constexpr Limits kPtsIntensity{-2048, 2047};

struct ScanDescription {
    std::string format;
    Layout layout;
    std::uint64_t points = 0;
    bool points_are_exact = false;  ///< checked against the size of the file
    std::uint64_t grid_rows = 1;    ///< of an organised cloud
    std::optional<Viewpoint> viewpoint;
    std::optional<double> capture_time;
    std::optional<Limits> intensity_limits;  ///< where the format fixes them
    bool colour_is_bytes = false;            ///< by the format, though it is read as real numbers
    SystemFacts system;
    std::vector<std::string> warnings;  ///< without the file's name
    std::vector<std::string> dropped;   ///< what the file has for each point and a record cannot hold, such as text
};

/// Consecutive points. Borrowed during the call.
struct Batch {
    const double* xyz = nullptr;
    const std::uint8_t* records = nullptr;  ///< in the reader's layout; only with Content::kRecords
    std::size_t count = 0;
};

enum class Content {
    kPoints,
    kRecords,
    kFlaggedPoints,  ///< records with at least the withheld flag; only for a reader whose flagged_content says so
};
using BatchSink = std::function<void(const Batch&)>;
using TakeBatch = std::function<void(const Batch&, int worker)>;

/// One thread's buffers, reused from block to block.
struct Scratch {
    std::vector<std::uint8_t> bytes;
    std::vector<double> values;
    std::vector<double> xyz;
};

/// What a worker does after the last batch of a block. Either may be empty.
struct BlockFinish {
    std::function<void(int worker)> at_once;
    std::function<void(int worker)> in_order;  ///< for one block at a time, and in file order
};

inline constexpr std::size_t kBatchPoints = 4096;

class BlockReader : public ScanReader {
public:
    const ScanHeader& header() const final { return header_; }
    void read_points(int threads, const ChunkSink& sink) final;
    std::vector<double> sample_points(std::size_t count) final;
    std::vector<std::string> warnings() const final;
    std::uint64_t withheld_points() const final { return withheld_points_; }
    void require_lengths() const final;

    /// Takes the units and the wording of messages.
    void adopt(const ReadOptions& options);
    const InputFile& file() const { return file_; }
    const ScanDescription& description() const { return description_; }
    const Layout& layout() const { return description_.layout; }

    /// One pass over the file. Workers call `take` for each batch of a block, and then `finish`.
    void read_all(Content content, int threads, const TakeBatch& take, const BlockFinish& finish = {});
    /// As sample_points, but with withheld points, as read_all. Returns whether that was the whole file.
    bool sample(std::size_t count, Content content, const BatchSink& sink);
    /// Values beside the coordinates that the last pass over whole records could not read as numbers.
    virtual std::uint64_t unreadable_values() const { return 0; }

protected:
    BlockReader(InputFile file, ScanDescription description);

    /// The most points in a batch: kBatchPoints, unless records are so large that they would not stay in the cache.
    std::size_t batch_points() const;

    virtual std::uint64_t block_count() const = 0;
    virtual void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) = 0;
    /// About `count` points from `position`, which is 0 at the first point and 1 after the last.
    virtual void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                          const BatchSink& sink) = 0;
    /// How many different places read_run can start from.
    virtual std::uint64_t run_starts() const { return description_.points; }
    virtual bool has_at_most(std::size_t count) const { return description_.points <= count; }
    /// The least that tells which points are withheld.
    virtual Content flagged_content() const { return Content::kRecords; }
    virtual void begin_pass() {}
    /// Checks what only a whole pass shows, and returns warnings.
    virtual std::vector<std::string> end_pass() { return {}; }

private:
    InputFile file_;
    ScanDescription description_;
    ScanHeader header_;
    OptionWording wording_ = plain_wording;
    WithheldFlag withheld_;
    std::uint64_t withheld_points_ = 0;
    std::vector<std::string> pass_warnings_;
};

std::unique_ptr<BlockReader> open_blocks(const std::filesystem::path& path, const ReadOptions& options,
                                         const ScanChoice& choice = {});

/// A fixed number in [0, 1) that has no pattern in `index`. Samples at even steps could keep time with the scanner's
/// mirror and see one elevation only, so each is moved by this share of a step.
double jitter(std::uint64_t index);

/// "the file is cut short: ...", with both counts.
std::string cut_short(std::uint64_t stated, std::uint64_t found, const std::string& things = "points");

}  // namespace gravreg::io
