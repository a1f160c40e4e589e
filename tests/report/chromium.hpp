// Uses a page in headless Chromium as a person would. It speaks the DevTools protocol over a pipe, and has no network.
#pragma once

#include <sys/types.h>

#include <nlohmann/json.hpp>

#include "support/files.hpp"

namespace gravreg::test {

/// Every call throws std::runtime_error if the page's script throws or the browser stops answering.
class Chromium {
public:
    struct Spot {
        double x, y;
    };

    static bool is_installed();

    explicit Chromium(const std::filesystem::path& page);
    ~Chromium();
    Chromium(const Chromium&) = delete;
    Chromium& operator=(const Chromium&) = delete;

    /// It may use all(selector), text(selector), column(table, i), sorted(table, by, i) and pictures().
    nlohmann::json evaluate(const std::string& expression);
    /// The middle of the first element that matches, in the window.
    Spot find(const std::string& selector);

    /// Scrolls to the element first, if need be.
    void click(const std::string& selector);
    void drag(Spot from, Spot to);
    void wheel(Spot at, double by);
    void press(const std::string& key);
    nlohmann::json call(const std::string& method, const nlohmann::json& parameters = nlohmann::json::object());

private:
    void start();
    void stop();
    void mouse(const char* type, Spot at);
    nlohmann::json receive();

    TempFolder profile_;
    pid_t process_ = 0;
    int pipe_ = -1;
    int calls_ = 0;
    std::string session_, received_;
};

}  // namespace gravreg::test
