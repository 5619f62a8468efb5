// Tells our result files from all others.
#pragma once

#include <filesystem>
#include <string>

namespace lagfold::io::hdf5 {

// Empty for a result that this version can read. Otherwise words to follow the file's name.
std::string why_unreadable(const std::filesystem::path& path);

}  // namespace lagfold::io::hdf5
