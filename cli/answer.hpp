// Shows a result: the summary or the JSON, then what is in doubt.
#pragma once

#include <lagfold/cli/flags.hpp>
#include <lagfold/io/tables.hpp>

namespace lagfold::cli {

// The summary, or with --json the JSON.
std::string answer_text(const io::ResultView& result, const Request& request);

void log_warnings(const engine::Result& result);

// The warnings of a stored result, and its failure as one more.
void log_stored_doubts(const engine::Result& result);

}  // namespace lagfold::cli
