// Parsing of one command's arguments, and the exit statuses that every command shares.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace gravreg::cli {

enum ExitStatus { kDone = 0, kFileError = 1, kWrongUsage = 2, kNotTrusted = 3 };

/// The command line is wrong; the program exits with kWrongUsage.
struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Flag {
    std::string name;   ///< "output", or "output,o" with a short form
    std::string value;  ///< what the help calls its value; empty for a switch
    std::string help;
};

struct Command;

/// The parsed arguments. Flags are looked up by their long name; a bad value throws UsageError.
class Arguments {
public:
    /// Accepts the command's flags, and --json, --threads and --help.
    Arguments(const Command& command, const std::vector<std::string>& words);

    const std::vector<std::string>& operands() const { return operands_; }
    bool has(const std::string& flag) const { return values_.count(flag) != 0; }
    std::optional<std::string> text(const std::string& flag) const;
    std::optional<double> positive_number(const std::string& flag) const;
    /// "X,Y,Z", all finite.
    std::optional<std::array<double, 3>> triple(const std::string& flag) const;
    bool json() const { return has("json"); }
    /// --threads, or the number of cores.
    int threads() const;

private:
    std::vector<std::string> operands_;
    std::map<std::string, std::string> values_;
};

struct Command {
    std::string name;
    std::string summary;   ///< one line
    std::string usage;     ///< one form a line, each without the program's name
    std::string examples;  ///< printed as it is, after the flags
    std::vector<Flag> flags;
    int (*run)(const Arguments&);  ///< returns an ExitStatus
};

std::string help_text(const Command& command);

/// Whether GRAVREG_SIMD=off asks for the portable kernels.
bool simd_is_off();

}  // namespace gravreg::cli
