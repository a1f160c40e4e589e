// Values that are worth keeping for as long as they are asked for.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>

namespace gravreg::site {

/// Forgets what was not asked for while `most` other values were. Any number of threads may use it at once.
template <class Value>
class Recent {
public:
    explicit Recent(std::size_t most) : most_(most) {}

    /// `make` gives the value if it is not known, and holds up no other thread meanwhile.
    template <class Make>
    Value get(std::uint64_t name, const Make& make) {
        if (std::optional<Value> known = find(name)) return std::move(*known);
        Value value = make();
        const std::lock_guard lock(mutex_);
        if (newer_.size() >= most_) older_ = std::exchange(newer_, {});
        newer_.emplace(name, value);
        return value;
    }

private:
    std::optional<Value> find(std::uint64_t name) {
        const std::lock_guard lock(mutex_);
        newer_.insert(older_.extract(name));
        const auto found = newer_.find(name);
        return found == newer_.end() ? std::nullopt : std::optional(found->second);
    }

    std::size_t most_;
    std::mutex mutex_;
    std::unordered_map<std::uint64_t, Value> newer_, older_;
};

}  // namespace gravreg::site
