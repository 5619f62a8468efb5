#include <lagfold/cli/file_commands.hpp>

namespace lagfold::cli {

std::vector<FileCommand> file_commands() { return {}; }

}  // namespace lagfold::cli
