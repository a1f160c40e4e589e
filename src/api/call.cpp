#include "api/call.hpp"

#include <filesystem>

#include "io/records/scan_list.hpp"
#include "site/layout.hpp"

namespace gravreg::api {
namespace {

thread_local std::string error_text;
thread_local const char* last_error = "";

gravreg_status fail(gravreg_status status, const char* message) noexcept {
    try {
        last_error = (error_text = message).c_str();
    } catch (const std::bad_alloc&) {
        last_error = gravreg_status_text(status);
    }
    return status;
}

}  // namespace

gravreg_status run_guarded(const std::function<void()>& work) noexcept {
    try {
        work();
        last_error = "";
        return GRAVREG_OK;
    } catch (const Stop& stop) {
        return fail(stop.status, gravreg_status_text(stop.status));
    } catch (const std::bad_alloc&) {
        return fail(GRAVREG_NO_MEMORY, gravreg_status_text(GRAVREG_NO_MEMORY));
    } catch (const std::invalid_argument& error) {
        return fail(GRAVREG_BAD_ARGUMENT, error.what());
    } catch (const site::RequestError& error) {
        return fail(GRAVREG_BAD_ARGUMENT, error.what());
    } catch (const io::NoSuchScan& error) {
        return fail(GRAVREG_BAD_ARGUMENT, error.what());
    } catch (const io::FileError& error) {
        return fail(GRAVREG_FILE_ERROR, error.what());
    } catch (const std::filesystem::filesystem_error& error) {
        return fail(GRAVREG_FILE_ERROR, error.what());
    } catch (const std::exception& error) {
        return fail(GRAVREG_OTHER_ERROR, error.what());
    } catch (...) {
        return fail(GRAVREG_OTHER_ERROR, gravreg_status_text(GRAVREG_OTHER_ERROR));
    }
}

void Progress::say(const std::string& message) {
    if (callback_ == nullptr) return;
    {
        const std::lock_guard lock(mutex_);
        waiting_.push_back(message);
    }
    check();
}

void Progress::check() {
    if (callback_ != nullptr && std::this_thread::get_id() == caller_) {
        std::vector<std::string> messages;
        {
            const std::lock_guard lock(mutex_);
            messages.swap(waiting_);
        }
        for (const std::string& message : messages) call(message.c_str());
        if (messages.empty()) call(nullptr);
    }
    if (cancelled_) throw Stop{GRAVREG_CANCELLED};
}

void Progress::call(const char* message) {
    const Watch none(nullptr);  // the callback may make calls of its own
    if (!cancelled_ && callback_(context_, message) != 0) cancelled_ = true;
}

}  // namespace gravreg::api

const char* gravreg_last_error(void) {
    return gravreg::api::last_error;
}

const char* gravreg_version(void) {
    return GRAVREG_VERSION;
}
