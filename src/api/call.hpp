// The edge of the C API: what is thrown inside becomes a status, and progress goes out to the caller.
#pragma once

#include <gravreg/scans.h>

#include <atomic>
#include <cstring>
#include <functional>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "base/watcher.hpp"

namespace gravreg::api {

/// Ends a call with this status. Not a std::exception, so that no handler inside takes it for a fault of one scan.
struct Stop {
    gravreg_status status;
};

/// Runs `work`, and keeps the message of what it throws for gravreg_last_error.
gravreg_status run_guarded(const std::function<void()>& work) noexcept;

/// Sets `*out` to what `make` returns, or to null if it throws.
template <class Result, class Make>
gravreg_status deliver(Result** out, const Make& make) noexcept {
    const auto work = [&] {
        if (out == nullptr) throw std::invalid_argument("the pointer for the result is null");
        *out = nullptr;
        *out = make();
    };
    return run_guarded(std::cref(work));
}

/// A caller's struct as this release knows it. Fields that the caller's release lacked are zero, which is the default
/// of every field. `first_size` is the struct's size in the first release that had it.
template <class Struct>
Struct copy_known(const Struct& given, std::size_t first_size, const std::string& name) {
    if (given.struct_size < first_size) throw std::invalid_argument(name + " was not filled by " + name + "_init");
    Struct known{};
    std::memcpy(&known, &given, std::min(given.struct_size, sizeof known));
    return known;
}

/// Takes messages from any thread, and calls the callback on the thread that made it alone. Once the callback has
/// asked to cancel, every thread of the call throws Stop.
class Progress final : public Watcher {
public:
    explicit Progress(const gravreg_settings& settings)
        : callback_(settings.progress), context_(settings.progress_context) {}

    void say(const std::string& message);
    void check() override;

private:
    void call(const char* message);

    gravreg_progress callback_;
    void* context_;
    std::thread::id caller_ = std::this_thread::get_id();
    std::atomic<bool> cancelled_ = false;
    std::mutex mutex_;
    std::vector<std::string> waiting_;
    Watch watch_{callback_ != nullptr ? this : nullptr};
};

}  // namespace gravreg::api
