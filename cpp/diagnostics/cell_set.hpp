// Some cells of a parameter, read from stored draws or derived from them as sums of products.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "support/value.hpp"

namespace sympatry::diagnostics {

// One array per chain, all of them the same whole number of draws.
struct ChainArrays {
  ChainArrays(const Value& input, std::size_t drawSize);

  [[nodiscard]] const float* draw(std::size_t chain, std::size_t index) const {
    return chains[chain].data() + index * size;
  }

  std::vector<std::span<const float>> chains;
  std::size_t size;
  std::size_t draws = 0;
};

struct Range {
  std::size_t first;
  std::size_t count;
};

// Reads the LocatedCells of src/fit/cells.ts.
class CellSet {
 public:
  explicit CellSet(const Value& input);

  [[nodiscard]] std::size_t cells() const { return left_.cells.size(); }
  [[nodiscard]] std::size_t chains() const { return left_.arrays.chains.size(); }
  [[nodiscard]] std::size_t draws() const { return draws_; }

  // Writes one draw of the given cells to output[0], output[stride] and so on.
  void read(std::size_t chain, std::size_t draw, Range cells, float* output, std::size_t stride) const;

 private:
  struct Operand {
    Operand(const Value& input, std::size_t terms);

    ChainArrays arrays;
    std::size_t step;
    std::span<const std::int32_t> cells;
  };

  std::size_t terms_;
  Operand left_;
  std::optional<Operand> right_;
  std::size_t first_;
  std::size_t every_;
  std::size_t draws_;
};

std::vector<CellSet> readCellSets(const Value& parts);

inline std::size_t sizeFrom(const Value& value, int least = 0) {
  return static_cast<std::size_t>(value.count(least));
}

}  // namespace sympatry::diagnostics
