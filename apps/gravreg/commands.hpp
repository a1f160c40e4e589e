// The program's commands, one source file each.
#pragma once

#include "command_line.hpp"

namespace gravreg::cli {

Command register_command();
Command batch_command();
Command survey_command();
Command solve_command();
Command info_command();

}  // namespace gravreg::cli
