// Bounded functions of a draw, and their means with Monte Carlo errors.
#pragma once

#include "tests/joint/definition.hpp"

namespace sympatry::testing {

// Each entry is centred, scaled and squashed. The measures are the products of up to two entries of a
// column, each quantity's summaries, and the products of any two summaries.
class Measures {
 public:
  explicit Measures(const std::vector<Draw>& pilot);

  // Throws unless the draw has the pilot's quantities, in their sizes and finite.
  [[nodiscard]] Eigen::ArrayXd of(const Draw& draw) const;
  [[nodiscard]] const std::string& name(Index measure) const { return names_[measure]; }
  [[nodiscard]] Index size() const { return std::ssize(names_); }

 private:
  struct Quantity {
    std::string name;
    Eigen::ArrayXd centres;
    Eigen::ArrayXd scales;
  };

  // Terms are the squashed entries, and then the summaries.
  [[nodiscard]] Eigen::ArrayXd termsOf(const Draw& draw) const;

  std::vector<Quantity> quantities_;
  Index entries_ = 0;
  Eigen::ArrayXd termMeans_;
  std::vector<std::pair<Index, Index>> runs_;  // the terms, first and count, whose products are taken
  std::vector<std::string> names_;
};

// Batch means.
class Tally {
 public:
  explicit Tally(Index size) : batch_(Eigen::ArrayXd::Zero(size)), means_(batch_), squaredMeans_(batch_) {}

  void add(const Eigen::ArrayXd& values) {
    batch_ += values;
    ++inBatch_;
  }
  void endBatch();

  [[nodiscard]] Eigen::ArrayXd mean() const { return means_ / batches_; }
  [[nodiscard]] Eigen::ArrayXd squaredError() const {
    return (squaredMeans_ / batches_ - mean().square()).max(0) / (batches_ - 1);
  }

 private:
  Eigen::ArrayXd batch_;
  Eigen::ArrayXd means_;
  Eigen::ArrayXd squaredMeans_;
  double inBatch_ = 0;
  double batches_ = 0;
};

}  // namespace sympatry::testing
