// The little of UTF-8 that names and messages need.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace lagfold::model {

inline bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

inline std::size_t character_count(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), is_continuation_byte);
}

// The first byte of the character that holds this byte.
inline std::size_t character_start(std::string_view text, std::size_t index) {
  while (index > 0 && is_continuation_byte(text[index])) --index;
  return index;
}

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;
};

// Past the end the code is 0. A malformed sequence gives U+FFFD, one byte at a time.
inline Character character_at(std::string_view text, std::size_t index) {
  if (index >= text.size()) return {};
  const auto first = static_cast<unsigned char>(text[index]);
  if (first < 0x80) return {first, 1};
  const std::size_t bytes = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
  if (first < 0xc2 || first > 0xf4 || index + bytes > text.size()) return {0xfffd, 1};
  char32_t code = first & (0x7fU >> bytes);
  for (std::size_t k = 1; k < bytes; ++k) {
    if (!is_continuation_byte(text[index + k])) return {0xfffd, 1};
    code = code << 6 | (static_cast<unsigned char>(text[index + k]) & 0x3fU);
  }
  return {code, bytes};
}

}  // namespace lagfold::model
