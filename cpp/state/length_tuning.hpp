// Learns in warm-up how long the long trajectories should be. A quantity that is still on its way at the end
// of a trajectory has moved twice as far as at the middle, and one that has settled no further. While the
// first kind prevails, a longer trajectory gains more than it costs.
#pragma once

#include <vector>

#include "support/archive.hpp"

namespace sympatry {

class LengthTuning {
 public:
  // For each term, some quantities that the data identify.
  using Probes = std::vector<Eigen::ArrayXd>;

  LengthTuning() = default;
  explicit LengthTuning(const Probes& probes) : progress_(Eigen::ArrayXd::Zero(std::ssize(probes))) {
    for (const auto& values : probes) typicalSquares_.emplace_back(Eigen::ArrayXd::Zero(values.size()));
  }

  // By which the usual number of gradients is multiplied.
  [[nodiscard]] double multiple() const { return std::exp(logMultiple_); }

  void learn(const Probes& start, const Probes& middle, const Probes& end) {
    constexpr double kRate = 0.3;
    for (std::size_t term = 0; term < start.size(); ++term) {
      const Eigen::ArrayXd early = (middle[term] - start[term]).square();
      const Eigen::ArrayXd late = (end[term] - start[term]).square();
      Eigen::ArrayXd& typical = typicalSquares_[term];
      if (!std::isfinite((early + late).sum()) || typical.size() == 0) continue;
      typical += kRate * (early + late + kTiny - typical);
      const double logGain = std::log(((late / typical).sum() + kTiny) / ((early / typical).sum() + kTiny));
      progress_[static_cast<Index>(term)] += kRate * (logGain - progress_[static_cast<Index>(term)]);
    }
    logMultiple_ =
        std::clamp(logMultiple_ + 0.2 * (progress_.maxCoeff() - std::log(kTarget)), 0.0, std::log(kMost));
  }

  void exchange(Archive& archive) {
    archive.number(logMultiple_);
    archive.check(multiple() < 2 * kMost);
    archive.cells(progress_);
    for (auto& typical : typicalSquares_) archive.cells(typical);
  }

 private:
  static constexpr double kTarget = 1.3;  // of the squared distances at the end and the middle
  static constexpr double kMost = 16;
  static constexpr double kTiny = 1e-30;

  double logMultiple_ = 0;
  Eigen::ArrayXd progress_;  // by term: the log ratio of the squared distances at the end and the middle
  Probes typicalSquares_;
};

}  // namespace sympatry
