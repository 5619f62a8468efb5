// The two ways in which a request fails, and the text positions that messages quote.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace lagfold {

// A text that a user wrote, in UTF-8 with \n line ends.
struct Source {
  std::string name;  // a file's path, or a flag such as "--set"
  std::string text;
  bool is_encoding_assumed = false;  // the file did not say what some of its bytes mean
};

// A byte of a source. Without a source it is nowhere, and messages then quote nothing.
struct Place {
  std::shared_ptr<const Source> source;
  std::size_t offset = 0;

  [[nodiscard]] int line() const;           // from 1
  [[nodiscard]] std::string label() const;  // "file:line:column"
};

// A piece of text and where it came from.
struct Snippet {
  std::string text;
  Place start{};
  // The source offset of each byte of `text`, where it is not a verbatim copy from `start` on.
  std::vector<std::size_t> offsets{};

  [[nodiscard]] Place place(std::size_t index) const;
};

// Bad input or usage: exit status 2. A message names the cause and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  // Gives "file:line:column: message", then the line with a caret under the place.
  InputError(const Place& place, const std::string& message);
};

// The computation could not finish: exit status 1. A message gives the cause and a way forward.
class ComputationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace lagfold
