#include "command_line.hpp"

#include <boost/program_options.hpp>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <sstream>
#include <string_view>

#include "base/parallel.hpp"

namespace gravreg::cli {
namespace {

namespace po = boost::program_options;

constexpr int kMostThreads = GRB_MOST_THREADS;

po::options_description describe_flags(const Command& command) {
    std::vector<Flag> flags = command.flags;
    flags.push_back({"json", "", "print one JSON object on standard output"});
    flags.push_back({"threads", "N", "threads to use (default: every core); the result is the same for any N"});
    flags.push_back({"help,h", "", "show this help"});
    po::options_description description("Flags", 100, 60);
    for (const Flag& flag : flags) {
        if (flag.value.empty()) {
            description.add_options()(flag.name.c_str(), flag.help.c_str());
        } else {
            description.add_options()(flag.name.c_str(), po::value<std::string>()->value_name(flag.value),
                                      flag.help.c_str());
        }
    }
    return description;
}

std::optional<double> finite_number(std::string_view word) {
    while (!word.empty() && (word.front() == ' ' || word.front() == '+')) word.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size() || !std::isfinite(value)) return std::nullopt;
    return value;
}

[[noreturn]] void refuse(const std::string& flag, const std::string& wanted, const std::string& given) {
    throw UsageError("--" + flag + " takes " + wanted + ", not '" + given + "'");
}

}  // namespace

Arguments::Arguments(const Command& command, const std::vector<std::string>& words) {
    // Without guessing, a flag added later cannot break a script that relied on an abbreviation.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const po::options_description description = describe_flags(command);
    try {
        for (const po::option& option :
             po::command_line_parser(words).options(description).style(style).run().options) {
            if (option.position_key >= 0) {
                operands_.push_back(option.value.front());
            } else {
                values_[option.string_key] = option.value.empty() ? "" : option.value.front();
            }
        }
    } catch (const po::error& error) {
        throw UsageError(error.what());
    }
}

std::optional<std::string> Arguments::text(const std::string& flag) const {
    const auto found = values_.find(flag);
    if (found == values_.end()) return std::nullopt;
    return found->second;
}

std::optional<double> Arguments::positive_number(const std::string& flag) const {
    const auto word = text(flag);
    if (!word) return std::nullopt;
    const auto value = finite_number(*word);
    if (!value || *value <= 0) refuse(flag, "a positive number", *word);
    return value;
}

std::optional<std::array<double, 3>> Arguments::triple(const std::string& flag) const {
    const auto word = text(flag);
    if (!word) return std::nullopt;
    std::array<double, 3> values{};
    std::string_view rest = *word;
    for (size_t axis = 0; axis < 3; ++axis) {
        const size_t comma = rest.find(',');
        const auto value = finite_number(rest.substr(0, comma));
        if (!value || (axis == 2) != (comma == std::string_view::npos)) refuse(flag, "three numbers X,Y,Z", *word);
        values[axis] = *value;
        rest.remove_prefix(axis == 2 ? rest.size() : comma + 1);
    }
    return values;
}

int Arguments::threads() const {
    const auto word = text("threads");
    if (!word) return default_threads();
    const auto value = finite_number(*word);
    if (!value || *value < 1 || *value > kMostThreads || *value != std::floor(*value)) {
        refuse("threads", "a whole number from 1 to " + std::to_string(kMostThreads), *word);
    }
    return static_cast<int>(*value);
}

bool simd_is_off() {
    const char* value = std::getenv("GRAVREG_SIMD");
    return value != nullptr && std::string_view(value) == "off";
}

std::string help_text(const Command& command) {
    std::ostringstream text;
    text << command.summary << "\n\nUsage:\n";
    std::istringstream forms(command.usage);
    for (std::string form; std::getline(forms, form);) text << "  gravreg " << form << '\n';
    text << '\n' << describe_flags(command) << "\nExamples:\n" << command.examples;
    return text.str();
}

}  // namespace gravreg::cli
