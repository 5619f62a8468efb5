// Sets the equation language as MathML, which browsers show without any script.
#pragma once

#include <string>
#include <string_view>

namespace lagfold::io::report {

// A table of the statements, aligned at their equals signs. A text that does not parse is shown as it is.
std::string equations_html(const std::string& equations);

// An element for a name in its ASCII form: delta2 gives δ with a subscript.
std::string name_mathml(std::string_view name);

}  // namespace lagfold::io::report
