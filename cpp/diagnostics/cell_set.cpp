#include "diagnostics/cell_set.hpp"

namespace sympatry::diagnostics {

ChainArrays::ChainArrays(const Value& input, std::size_t drawSize) : size(drawSize) {
  for (const Value& chain : input.list()) chains.push_back(chain.array<float>());
  input.expect(!chains.empty(), "a list of at least one chain");
  draws = size == 0 ? 0 : chains[0].size() / size;
  for (const auto& chain : chains)
    input.expect(chain.size() == draws * size, "whole draws, as many in each chain");
}

CellSet::Operand::Operand(const Value& input, std::size_t terms)
    : arrays(input["chains"], sizeFrom(input["size"])),
      step(sizeFrom(input["step"])),
      cells(input["cells"].array<std::int32_t>()) {
  if (terms == 0) return;
  input["step"].expect(terms == 1 || step > 0, "above 0");
  for (const std::int32_t cell : cells) {
    const bool isInside = cell >= 0 && static_cast<std::size_t>(cell) + (terms - 1) * step < arrays.size;
    if (!isInside) input["cells"].expect(false, "inside a draw");
  }
}

CellSet::CellSet(const Value& input)
    : terms_(input.has("right") ? sizeFrom(input["terms"]) : 1),
      left_(input["left"], terms_),
      first_(sizeFrom(input["first"])),
      every_(sizeFrom(input["every"], 1)),
      draws_(sizeFrom(input["count"], 1)) {
  const std::size_t last = first_ + (draws_ - 1) * every_;
  const auto holdsDraws = [&](const Operand& operand) { return terms_ == 0 || last < operand.arrays.draws; };
  input["count"].expect(holdsDraws(left_), "within the draws");
  if (!input.has("right")) return;
  const Operand& right = right_.emplace(input["right"], terms_);
  input["right"].expect(
      right.cells.size() == cells() && right.arrays.chains.size() == chains() && holdsDraws(right),
      "the same cells, chains and draws as on the left");
}

void CellSet::read(std::size_t chain, std::size_t draw, Range cells, float* output,
                   std::size_t stride) const {
  if (terms_ == 0) {
    for (std::size_t at = 0; at < cells.count; ++at) output[at * stride] = 0;
    return;
  }
  const std::size_t stored = first_ + draw * every_;
  const float* left = left_.arrays.draw(chain, stored);
  const std::int32_t* leftCells = left_.cells.data() + cells.first;
  if (!right_) {
    for (std::size_t at = 0; at < cells.count; ++at) output[at * stride] = left[leftCells[at]];
    return;
  }
  const float* right = right_->arrays.draw(chain, stored);
  const std::int32_t* rightCells = right_->cells.data() + cells.first;
  const std::size_t leftStep = left_.step;
  const std::size_t rightStep = right_->step;
  for (std::size_t at = 0; at < cells.count; ++at) {
    const float* a = left + leftCells[at];
    const float* b = right + rightCells[at];
    float sum = 0;
    for (std::size_t term = 0; term < terms_; ++term) sum += a[term * leftStep] * b[term * rightStep];
    output[at * stride] = sum;
  }
}

std::vector<CellSet> readCellSets(const Value& parts) {
  std::vector<CellSet> sets;
  for (const Value& part : parts.list()) sets.emplace_back(part);
  return sets;
}

}  // namespace sympatry::diagnostics
