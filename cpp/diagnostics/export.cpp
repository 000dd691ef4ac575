// The operations that hand out draws: `gatherCells` as an array, and `formatCells` as lines of CSV.
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

#include "diagnostics/cell_set.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

// Sets of cells side by side, with a row for each chain and draw.
class Rows {
 public:
  explicit Rows(const Value& parts) : sets_(readCellSets(parts)) {
    parts.expect(!sets_.empty(), "a list that is not empty");
    for (const CellSet& set : sets_) {
      parts.expect(set.chains() == chains() && set.draws() == draws(), "alike in chains and draws");
      width_ += set.cells();
    }
  }

  [[nodiscard]] std::size_t chains() const { return sets_[0].chains(); }
  [[nodiscard]] std::size_t draws() const { return sets_[0].draws(); }
  [[nodiscard]] std::size_t width() const { return width_; }

  void read(std::size_t chain, std::size_t draw, float* output) const {
    for (const CellSet& set : sets_) {
      set.read(chain, draw, {0, set.cells()}, output, 1);
      output += set.cells();
    }
  }

 private:
  std::vector<CellSet> sets_;
  std::size_t width_ = 0;
};

Value gatherCells(const Value& input, Job& job) {
  const Rows rows(input["parts"]);
  const double count = static_cast<double>(rows.chains() * rows.draws()) * static_cast<double>(rows.width());
  require(count < 0x1p32, "There are too many values for one array. Ask for some species only.");
  std::vector<float> values(rows.chains() * rows.draws() * rows.width());
  job.forEach(rows.chains(), [&](std::size_t chain) {
    for (std::size_t draw = 0; draw < rows.draws(); ++draw) {
      job.checkCancelled();
      rows.read(chain, draw, values.data() + (chain * rows.draws() + draw) * rows.width());
    }
  });
  return values;
}

void append(std::vector<std::uint8_t>& text, std::string_view more) {
  text.insert(text.end(), more.begin(), more.end());
}

// The fewest digits that give the number back.
template <class Number>
void appendNumber(std::vector<std::uint8_t>& text, Number number) {
  std::array<char, 32> digits{};
  append(text, {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr});
}

void appendDraw(std::vector<std::uint8_t>& text, float value) {
  if (std::isfinite(value)) {
    appendNumber(text, value);
  } else if (std::isnan(value)) {
    append(text, "NA");
  } else {
    append(text, value > 0 ? "Inf" : "-Inf");
  }
}

Value formatCells(const Value& input, Job& job) {
  const Rows rows(input["parts"]);
  const std::size_t chain = sizeFrom(input["chain"]);
  const Range draws{sizeFrom(input["first"]), sizeFrom(input["count"])};
  const int label = input["label"].count();
  input.expect(chain < rows.chains() && draws.first + draws.count <= rows.draws(), "within the draws");
  std::vector<float> row(rows.width());
  std::vector<std::uint8_t> text;
  for (std::size_t draw = draws.first; draw < draws.first + draws.count; ++draw) {
    job.checkCancelled();
    rows.read(chain, draw, row.data());
    appendNumber(text, label);
    text.push_back(',');
    appendNumber(text, draw + 1);
    for (const float value : row) {
      text.push_back(',');
      appendDraw(text, value);
    }
    text.push_back('\n');
  }
  return text;
}

const RegisteredOperation gathering{"gatherCells", gatherCells};
const RegisteredOperation formatting{"formatCells", formatCells};

}  // namespace
}  // namespace sympatry::diagnostics
