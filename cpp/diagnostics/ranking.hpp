// Sorts a cell's draws once, for its quantiles and for the normal scores of its ranks and folded ranks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace sympatry::diagnostics {

// Blom's scores Φ⁻¹((r − 3/8) / (n + 1/4)) of the ranks r = 1, 1.5 … n. Ties share their mean rank.
class NormalScores {
 public:
  explicit NormalScores(std::size_t count);

  // For the tied values that stand at `first` … `last` when sorted, counted from 0.
  [[nodiscard]] float of(std::size_t first, std::size_t last) const { return scores_[first + last]; }

 private:
  std::vector<float> scores_;
};

class Ranking {
 public:
  // The values are finite.
  void sort(std::span<const float> values);

  // R's default, type 7.
  [[nodiscard]] double quantile(double probability) const;

  // Forgets the values from this position of the unsorted ones on.
  void keepFirst(std::size_t count);

  // Each writes the scores at the values' unsorted positions. The second needs an even number of values.
  void score(const NormalScores& scores, float* output) const;
  void scoreDistances(double centre, const NormalScores& scores, float* output);

 private:
  struct Item {
    std::uint32_t key;
    std::uint32_t position;
  };

  std::vector<Item> items_;
  std::vector<Item> spare_;
  std::vector<double> offsets_;  // from the centre, between two infinite guards
  std::vector<double> distances_;
};

}  // namespace sympatry::diagnostics
