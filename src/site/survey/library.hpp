// The scans of a survey. Each is read and prepared once; those that memory has no room for wait in the store.
#pragma once

#include <atomic>
#include <list>
#include <mutex>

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
    std::shared_ptr<const View> view(std::size_t scan);

    std::size_t reads() const { return reads_; }

private:
    /// Keeps alive what was used last, within a bound on its number and its bytes.
    class Shelf {
    public:
        Shelf(std::size_t most_items, std::size_t most_bytes) : most_items_(most_items), most_bytes_(most_bytes) {}
        void touch(const std::shared_ptr<const void>& item, std::size_t bytes);

    private:
        std::mutex mutex_;
        std::list<std::pair<std::shared_ptr<const void>, std::size_t>> items_;
        std::size_t most_items_;
        std::size_t most_bytes_;
    };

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
    Shelf scans_;
    Shelf views_;
    std::atomic<std::size_t> reads_{0};
};

}  // namespace gravreg::site
