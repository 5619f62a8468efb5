// Users' names. δ₂, delta_2 and delta2 are one name, whose ASCII form is delta2.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace lagfold::model {

// Spells out Greek letters and subscripts, and drops an underscore between a letter and a digit.
std::string ascii_name(std::string_view name);

// The form for figures and reports, in Unicode: delta2 gives δ₂.
std::string display_name(std::string_view ascii);

// The bytes of the name that the text starts with, or 0.
std::size_t name_length(std::string_view text);

// Whether the whole text is one name of the equation language.
bool is_name(std::string_view text);

// The candidate that a misspelt name most likely stands for.
std::optional<std::string> closest_name(std::string_view name, std::span<const std::string> candidates);

// " Did you mean 'gamma'?", or else a list of the first few candidates, to end a message with.
std::string suggestion(std::string_view name, std::span<const std::string> candidates);

}  // namespace lagfold::model
