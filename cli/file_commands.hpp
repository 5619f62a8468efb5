// The commands that compute nothing: show, plot, export and import.
#pragma once

#include <vector>

#include <lagfold/cli/flags.hpp>
#include <lagfold/cli/usage.hpp>

namespace lagfold::cli {

struct FileCommand {
  Usage usage;
  int (*run)(const Request&);  // gives the exit status
};

std::vector<FileCommand> file_commands();

}  // namespace lagfold::cli
