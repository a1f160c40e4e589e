// Reads points that are stored as records of one size.
#pragma once

#include "io/records/block_reader.hpp"

namespace gravreg::io {

class BinaryReader : public BlockReader {
public:
    /// The caller has made sure that the file holds description.points records from `offset`.
    BinaryReader(const InputFile& file, ScanDescription description, std::uint64_t offset, bool big_endian = false);

    static constexpr std::size_t kBatchesPerBlock = 8;

protected:
    std::uint64_t block_points() const { return kBatchesPerBlock * batch_points(); }
    std::uint64_t block_count() const override;
    void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) override;
    void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                  const BatchSink& sink) override;

    /// Hands over the points from `first`, in batches.
    virtual void read_range(std::uint64_t first, std::uint64_t count, Content content, Scratch& scratch,
                            const BatchSink& sink);
    /// Hands over one batch of records as the file stores them, which it may change.
    void deliver(std::uint8_t* records, std::size_t count, Content content, Scratch& scratch,
                 const BatchSink& sink) const;

private:
    FieldTriple axes_;
    std::uint64_t offset_;
    bool big_endian_;
};

/// Refuses a file whose bytes from `begin` to `end` are too few for description.points records.
void check_record_count(const InputFile& file, const ScanDescription& description, std::uint64_t begin,
                        std::uint64_t end);

/// Warns if the bytes from `begin` to `end`, which the header does not account for, could be more points.
void check_surplus(const InputFile& file, ScanDescription& description, std::uint64_t begin, std::uint64_t end);

}  // namespace gravreg::io
