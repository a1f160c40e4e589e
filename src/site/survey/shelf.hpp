// Keeps alive what was used last.
#pragma once

#include <list>
#include <memory>
#include <mutex>

namespace gravreg::site {

/// Any number of threads may use it at once. The last two items stay, whatever room they take.
class Shelf {
public:
    /// Bytes bound the memory. Places bound it too, in proportion to the size of the items.
    struct Room {
        std::size_t places = 0;
        std::size_t bytes = 0;
    };

    explicit Shelf(const Room& most) : most_(most) {}

    void touch(const std::shared_ptr<const void>& item, const Room& room) {
        const std::lock_guard lock(mutex_);
        items_.remove_if([&](const auto& entry) { return entry.first == item; });
        items_.emplace_front(item, room);
        Room taken;
        std::size_t kept = 0;
        for (const auto& entry : items_) {
            taken = {taken.places + entry.second.places, taken.bytes + entry.second.bytes};
            if (kept >= kLeastItems && (taken.places > most_.places || taken.bytes > most_.bytes)) break;
            ++kept;
        }
        items_.resize(kept);
    }

private:
    static constexpr std::size_t kLeastItems = 2;

    std::mutex mutex_;
    std::list<std::pair<std::shared_ptr<const void>, Room>> items_;
    Room most_;
};

}  // namespace gravreg::site
