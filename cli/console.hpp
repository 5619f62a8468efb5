// Answers go to standard output. Everything else goes to standard error, above one line of status.
#pragma once

#include <string>
#include <string_view>

namespace lagfold::cli {

enum class Verbosity { quiet, normal, verbose };

void set_verbosity(Verbosity verbosity);

// Any thread may call these. Warnings and errors are shown even when quiet.
void log_detail(std::string_view message);
void log_note(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

// Replaces the status line of a terminal. The empty text removes it.
void show_status(const std::string& line);

// Throws a ComputationError if the text cannot be written, as on a full disk.
void print(std::string_view text);

// In cells, or zero if the file descriptor is not a terminal.
int terminal_width(int descriptor);

}  // namespace lagfold::cli
