// Picks the command, and turns what it throws into a message and an exit status.
#include <csignal>
#include <iomanip>
#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.hpp"

namespace gravreg::cli {
namespace {

std::vector<Command> all_commands() {
    std::vector<Command> commands;
    commands.push_back(register_command());
    commands.push_back(solve_command());
    commands.push_back(batch_command());
    commands.push_back(survey_command());
    commands.push_back(info_command());
    return commands;
}

void print_overview(std::ostream& out) {
    out << "gravreg aligns levelled laser scans, with no targets and no starting pose.\n\nCommands:\n";
    for (const Command& command : all_commands()) {
        out << "  " << std::left << std::setw(10) << command.name << command.summary << '\n';
    }
    out << "\nExample:\n  gravreg register scan2.ply scan1.ply -o aligned.pcd\n\n"
           "'gravreg COMMAND --help' lists a command's flags.\n"
           "Exit status: 0 done, 1 file error, 2 wrong usage, 3 no alignment that can be trusted.\n";
}

int fail(ExitStatus status, const std::string& message, bool json) {
    std::cerr << "gravreg: " << message << '\n';
    if (json) {
        const nlohmann::json object{{"error", message}};
        std::cout << object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    }
    return status;
}

int run_command(const Command& command, const std::vector<std::string>& words) {
    const bool json = std::find(words.begin(), words.end(), "--json") != words.end();
    try {
        const Arguments arguments(command, words);
        if (arguments.has("help")) {
            std::cout << help_text(command);
            return kDone;
        }
        const int status = command.run(arguments);
        return std::cout.flush() ? status : fail(kFileError, "standard output: cannot write", false);
    } catch (const UsageError& error) {
        return fail(kWrongUsage, error.what() + (" (see 'gravreg " + command.name + " --help')"), json);
    } catch (const std::bad_alloc&) {
        return fail(kFileError, "out of memory", json);
    } catch (const std::exception& error) {
        return fail(kFileError, error.what(), json);
    }
}

int run(const std::vector<std::string>& words) {
    if (words.empty()) {
        print_overview(std::cerr);
        return kWrongUsage;
    }
    if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
        print_overview(std::cout);
        return kDone;
    }
    if (words[0] == "--version") {
        std::cout << "gravreg " GRAVREG_PROGRAM_VERSION "\n";
        return kDone;
    }
    for (const Command& command : all_commands()) {
        if (command.name == words[0]) return run_command(command, {words.begin() + 1, words.end()});
    }
    return fail(kWrongUsage, "unknown command '" + words[0] + "' (see 'gravreg --help')", false);
}

}  // namespace
}  // namespace gravreg::cli

int main(int argc, char** argv) {
    std::signal(SIGXFSZ, SIG_IGN);  // so that a limit on file size is reported like a full disk
    try {
        return gravreg::cli::run({argv + 1, argv + argc});
    } catch (const std::exception& error) {
        std::cerr << "gravreg: " << error.what() << '\n';
        return gravreg::cli::kFileError;
    }
}
