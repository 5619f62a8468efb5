#pragma once

#include <string>

namespace lagfold::io {

std::string program_version();  // such as "0.1.0"

}  // namespace lagfold::io
