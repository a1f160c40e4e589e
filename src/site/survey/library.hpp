// The scans of a survey. Each is read and prepared once; those that memory has no room for wait in the store.
#pragma once

#include <atomic>
#include <mutex>

#include "site/survey/shelf.hpp"
#include "site/survey/store.hpp"

namespace gravreg::site {

/// Any number of threads may use it at once.
class ScanLibrary {
public:
    ScanLibrary(const std::vector<ScanFile>& files, const SurveyStore& store, Settings settings,
                std::size_t most_bytes);

    struct Opened {
        Station station;
        std::vector<std::string> warnings;
        bool was_read = false;
    };
    /// From the store if it can be. A file that cannot be read gives a station with its error.
    Opened open(std::size_t scan);

    /// These two throw io::FileError.
    std::shared_ptr<const Scan> scan(std::size_t scan);
    /// Those that are not at hand are fetched side by side.
    std::vector<std::shared_ptr<const Scan>> scans(const std::vector<std::size_t>& numbers);
    std::shared_ptr<const View> view(std::size_t scan);

    std::size_t reads() const { return reads_; }

private:
    struct Slot {
        std::recursive_mutex mutex;
        std::weak_ptr<const Scan> scan;
        std::weak_ptr<const View> view;
    };

    std::shared_ptr<const Scan> read(std::size_t scan);
    std::shared_ptr<const View> stored_view(std::size_t scan);

    const std::vector<ScanFile>& files_;
    const SurveyStore& store_;
    Settings settings_;
    std::vector<Slot> slots_;
    Shelf shelf_;  ///< one for both, as searches need scans and the joining needs views, in turns
    std::atomic<std::size_t> reads_{0};
};

}  // namespace gravreg::site
