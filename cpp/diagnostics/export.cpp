// The operations that hand out draws: `gatherCells` as an array, and `formatCells` as lines of CSV.
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

#include "diagnostics/cell_set.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

// Sets of cells side by side, with a row for each of some draws of one chain.
class Rows {
 public:
  explicit Rows(const Value& input)
      : sets_(readCellSets(input["parts"])),
        chain_(sizeFrom(input["chain"])),
        draws_{sizeFrom(input["first"]), sizeFrom(input["count"])} {
    input["parts"].expect(!sets_.empty(), "a list that is not empty");
    for (const CellSet& set : sets_) {
      input.expect(chain_ < set.chains() && draws_.first + draws_.count <= set.draws(), "within the draws");
      width_ += set.cells();
    }
  }

  // Calls visit(draw, row) for each draw in turn.
  template <class Visit>
  void forEach(const Job& job, const Visit& visit) const {
    std::vector<float> row(width_);
    for (std::size_t draw = draws_.first; draw < draws_.first + draws_.count; ++draw) {
      job.checkCancelled();
      float* output = row.data();
      for (const CellSet& set : sets_) {
        set.read(chain_, draw, {0, set.cells()}, output, 1);
        output += set.cells();
      }
      visit(draw, row);
    }
  }

 private:
  std::vector<CellSet> sets_;
  std::size_t chain_;
  Range draws_;
  std::size_t width_ = 0;
};

Value gatherCells(const Value& input, Job& job) {
  std::vector<float> values;
  Rows(input).forEach(job, [&](std::size_t /*draw*/, const std::vector<float>& row) {
    values.insert(values.end(), row.begin(), row.end());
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
  const int label = input["label"].count();
  std::vector<std::uint8_t> text;
  Rows(input).forEach(job, [&](std::size_t draw, const std::vector<float>& row) {
    appendNumber(text, label);
    text.push_back(',');
    appendNumber(text, draw + 1);
    for (const float value : row) {
      text.push_back(',');
      appendDraw(text, value);
    }
    text.push_back('\n');
  });
  return text;
}

const RegisteredOperation gathering{"gatherCells", gatherCells};
const RegisteredOperation formatting{"formatCells", formatCells};

}  // namespace
}  // namespace sympatry::diagnostics
