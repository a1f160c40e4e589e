#include "report/chromium.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <csignal>

#include "support/program.hpp"

namespace gravreg::test {
namespace {

using Json = nlohmann::json;

constexpr int kPatienceMs = 120000;

constexpr const char* kHelpers = R"js(
    const all = selector => [...document.querySelectorAll(selector)];
    const text = selector => all(selector).map(element => element.textContent).join();
    const column = (table, i) => all(`#${table} tbody tr`).map(row => row.cells[i].textContent).join();
    const sorted = (table, by, i) => (all(`#${table} th`)[by].click(), column(table, i));
    const pictures = () => all('img').map(img => img.src.startsWith('data:') && img.naturalWidth > 0 ? 'P' : '-').join('');
)js";

}  // namespace

bool Chromium::is_installed() {
    return run_command({"sh", "-c", "command -v chromium"}).status == 0;
}

Chromium::Chromium(const std::filesystem::path& page) {
    start();
    try {
        const Json target = call("Target.createTarget", {{"url", "about:blank"}}).at("targetId");
        session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}}).at("sessionId");
        call("Runtime.enable");
        call("Emulation.setDeviceMetricsOverride",
             {{"width", 1280}, {"height", 1300}, {"deviceScaleFactor", 1}, {"mobile", false}});
        call("Page.navigate", {{"url", "file://" + page.string()}});
        evaluate("document.readyState === 'complete' || new Promise(done => addEventListener('load', () => done(1)))");
    } catch (...) {
        stop();
        throw;
    }
}

Chromium::~Chromium() {
    stop();
}

void Chromium::start() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) throw std::runtime_error("no pipe");
    std::vector<std::string> words = {"chromium",
                                      "--headless",
                                      "--disable-gpu",
                                      "--disable-quic",
                                      "--no-first-run",
                                      "--disable-background-networking",
                                      "--disable-component-update",
                                      "--disable-sync",
                                      "--host-resolver-rules=MAP * ~NOTFOUND",
                                      "--user-data-dir=" + (profile_ / "profile").string(),
                                      "--remote-debugging-pipe"};
    if (geteuid() == 0) words.emplace_back("--no-sandbox");
    std::vector<char*> argv(words.size() + 1, nullptr);
    for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int descriptor : {3, 4}) posix_spawn_file_actions_adddup2(&actions, ends[1], descriptor);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    const int error = posix_spawnp(&process_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    pipe_ = ends[0];
    if (error == 0) return;
    close(pipe_);
    throw std::runtime_error("cannot start chromium");
}

void Chromium::stop() {
    close(pipe_);
    kill(process_, SIGTERM);
    waitpid(process_, nullptr, 0);
}

Json Chromium::receive() {
    while (received_.find('\0') == std::string::npos) {
        std::array<char, 65536> bytes{};
        pollfd ready{pipe_, POLLIN, 0};
        const ssize_t count = poll(&ready, 1, kPatienceMs) > 0 ? read(pipe_, bytes.data(), bytes.size()) : 0;
        if (count <= 0) throw std::runtime_error("chromium does not answer");
        received_.append(bytes.data(), count);
    }
    const std::size_t end = received_.find('\0');
    Json message = Json::parse(received_.substr(0, end));
    received_.erase(0, end + 1);
    return message;
}

Json Chromium::call(const std::string& method, const Json& parameters) {
    Json request = {{"id", ++calls_}, {"method", method}, {"params", parameters}};
    if (!session_.empty()) request["sessionId"] = session_;
    const std::string bytes = request.dump() + '\0';
    if (send(pipe_, bytes.data(), bytes.size(), MSG_NOSIGNAL) < 0) throw std::runtime_error("chromium has gone");
    for (;;) {
        const Json message = receive();
        if (message.contains("error") || message.value("method", "") == "Runtime.exceptionThrown") {
            throw std::runtime_error(message.dump());
        }
        if (message.value("id", 0) == calls_) return message.at("result");
    }
}

Json Chromium::evaluate(const std::string& expression) {
    const Json answer =
        call("Runtime.evaluate",
             {{"expression", '{' + (kHelpers + expression) + '}'}, {"returnByValue", true}, {"awaitPromise", true}});
    if (answer.contains("exceptionDetails")) throw std::runtime_error(expression + ": " + answer.dump());
    return answer.at("result").value("value", Json());
}

Chromium::Spot Chromium::find(const std::string& selector) {
    const Json box = evaluate("all(`" + selector + "`)[0].getBoundingClientRect().toJSON()");
    const auto number = [&](const char* key) { return box.at(key).get<double>(); };
    return {number("x") + number("width") / 2, number("y") + number("height") / 2};
}

void Chromium::mouse(const char* type, Spot at) {
    call("Input.dispatchMouseEvent", {{"type", type}, {"x", at.x}, {"y", at.y}, {"button", "left"}, {"clickCount", 1}});
}

void Chromium::click(const std::string& selector) {
    evaluate("all(`" + selector + "`)[0].scrollIntoView({block: 'nearest'})");
    const Spot at = find(selector);
    drag(at, at);
}

void Chromium::drag(Spot from, Spot to) {
    mouse("mousePressed", from);
    mouse("mouseMoved", to);
    mouse("mouseReleased", to);
}

void Chromium::wheel(Spot at, double by) {
    evaluate("window.turned = new Promise(done => addEventListener('wheel', () => done(1), {once: true})), 0");
    call("Input.dispatchMouseEvent", {{"type", "mouseWheel"}, {"x", at.x}, {"y", at.y}, {"deltaX", 0}, {"deltaY", by}});
    evaluate("turned");
}

void Chromium::press(const std::string& key) {
    for (const char* type : {"keyDown", "keyUp"}) call("Input.dispatchKeyEvent", {{"type", type}, {"key", key}});
}

}  // namespace gravreg::test
