#include <algorithm>

#include <lagfold/io/sheet.hpp>
#include <lagfold/io/summary.hpp>
#include <lagfold/io/text.hpp>

namespace lagfold::io {
namespace {

std::string blanks(int count) { return std::string(std::max(count, 0), ' '); }  // NOLINT

int widest(const std::vector<std::string>& texts) {
  int width = 0;
  for (const std::string& text : texts) width = std::max(width, display_width(text));
  return width;
}

void align_decimal_points(std::vector<std::string>& cells) {
  const auto whole_digits = [](const std::string& cell) {
    return cell == "–" ? 1 : static_cast<int>(std::min(cell.find_first_of(".e"), cell.size()));
  };
  int most = 0;
  for (const std::string& cell : cells) most = std::max(most, whole_digits(cell));
  for (std::string& cell : cells) cell.insert(0, blanks(most - whole_digits(cell)));
}

// The heading, a rule and the cells.
std::vector<std::string> strip_lines(Sheet::Strip strip, std::size_t gap) {
  std::vector<std::string> lines = std::move(strip.cells);
  std::ranges::replace(lines, std::string(), std::string("–"));
  if (strip.numeric) align_decimal_points(lines);
  if (gap != 0) lines.insert(lines.begin() + static_cast<std::ptrdiff_t>(gap), "…");
  lines.insert(lines.begin(), {strip.heading, ""});
  return lines;
}

std::string sheet_text(const Sheet& sheet, int width) {
  std::vector<std::string> rows;
  int used = 0;
  for (const Sheet::Strip& strip : sheet.columns) {
    std::vector<std::string> lines = strip_lines(strip, sheet.gap);
    rows.resize(lines.size());
    const int start = used + 2;
    // Sentences in the last column wrap within it, where there is room for that.
    const bool wraps = &strip == &sheet.columns.back() && !strip.numeric && width - start >= 24;
    const int strip_width = wraps ? std::min(widest(lines), width - start) : widest(lines);
    lines[1].assign(strip_width, '-');
    for (std::size_t k = 0; k < lines.size(); ++k) {
      rows[k] += blanks(start - display_width(rows[k]));
      rows[k] += wraps ? join(wrap(lines[k], strip_width), "\n" + blanks(start)) : lines[k];
    }
    used = start + strip_width;
  }
  for (std::string& row : rows) row.erase(row.find_last_not_of(' ') + 1);
  return join(rows, "\n");
}

void add_passages(const ResultView& result, const SummaryStyle& style, std::vector<std::string>& blocks) {
  const auto add_paragraph = [&](const std::string& text) {
    if (!text.empty()) blocks.push_back(join(wrap(printable(text), style.width), "\n"));
  };
  for (const engine::Passage& passage : result->summary) {
    add_paragraph(passage.text);
    const Sheet sheet = make_sheet(result, passage, style.whole);
    if (sheet.rows() > 0) blocks.push_back(sheet_text(sheet, style.width));
    add_paragraph(sheet.note);
  }
}

}  // namespace

std::string summary_text(const ResultView& result, const SummaryStyle& style) {
  std::vector<std::string> blocks;
  if (!result->title.empty()) blocks.push_back(join(wrap(one_line(result->title), style.width), "\n"));
  const bool abridged = !style.whole && result->parts.size() > 1;
  for (const ResultView& part : result.parts()) {
    if (abridged && !holds_verdicts(*part)) continue;
    blocks.push_back("== " + one_line(part->name) + " ==");
    add_passages(part, style, blocks);
  }
  if (!result->parts.empty()) blocks.emplace_back("== all runs ==");
  add_passages(result, style, blocks);
  if (abridged)
    blocks.emplace_back("The report gives each run in full, and so does 'lagfold show FILE.h5 --all'.");
  return blocks.empty() ? "" : join(blocks, "\n\n") + "\n";
}

std::string command_line(const engine::Result& result, const std::string& model) {
  std::string line = "lagfold " + shell_word(result.command) + " " + shell_word(model);
  for (const std::string& argument : result.arguments) {
    const std::size_t sign = argument.find('=');
    line += " " + shell_word(argument.substr(0, sign));
    if (sign != std::string::npos) line += " " + shell_word(argument.substr(sign + 1));
  }
  return line;
}

}  // namespace lagfold::io
