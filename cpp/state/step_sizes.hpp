// Learns in warm-up the step of each integrator (updates/integrators.hpp), and which of the two to keep.
#pragma once

#include <algorithm>
#include <cmath>

#include "support/archive.hpp"

namespace sympatry {

// The log of the time that passes for each gradient.
struct StepSize {
  void learn(double excessAcceptance, double count) {
    latest = std::clamp(latest + std::max(1.5 / std::sqrt(count), 0.03) * excessAcceptance, -20.0, 0.0);
    average += (latest - average) * std::min(4 / count, 1.0);
  }

  double latest = -1.5;
  double average = -1.5;
};

class StepSizes {
 public:
  // Whether this sweep's trajectory looks ahead. In the middle of the warm-up, the two take turns.
  bool choose(std::int64_t sweep, std::int64_t warmup) {
    constexpr std::int64_t kLeastWarmUp = 100;
    // Looking ahead accepts more, and loses less on a long trajectory. A much shorter step shows stiffness.
    constexpr double kLeastRatio = 0.8;
    if (warmup < kLeastWarmUp) return looksAhead;
    const std::int64_t first = std::min<std::int64_t>(warmup * 3 / 10, 150);
    const std::int64_t end = warmup * 8 / 10;
    if (sweep == first) lookingAhead_ = {leapfrog_.average, leapfrog_.average};
    if (sweep == end)
      looksAhead = trials_ > 0 && lookingAhead_.average > leapfrog_.average + std::log(kLeastRatio);
    return sweep >= first && sweep < end ? sweep / 2 % 2 == 0 : looksAhead;
  }

  // The error of looking ahead grows faster with the step, so it pays to aim at a higher acceptance.
  void learn(bool lookedAhead, double acceptance, std::int64_t sweep) {
    constexpr double kWorthOfStart = 20;  // in trials
    lookedAhead ? lookingAhead_.learn(acceptance - 0.88, kWorthOfStart + ++trials_)
                : leapfrog_.learn(acceptance - 0.83, static_cast<double>(sweep));
  }

  [[nodiscard]] const StepSize& of(bool ahead) const { return ahead ? lookingAhead_ : leapfrog_; }

  void exchange(Archive& archive) {
    archive.number(leapfrog_.latest);
    archive.number(leapfrog_.average);
    if (archive.version < 2) {
      lookingAhead_ = leapfrog_;
      return;
    }
    for (double* number : {&lookingAhead_.latest, &lookingAhead_.average, &trials_}) archive.number(*number);
    archive.check(trials_ >= 0);
    int chosen = looksAhead ? 1 : 0;
    archive.whole(chosen, 0, 1);
    looksAhead = chosen == 1;
  }

  bool looksAhead = false;  // outside the trial

 private:
  StepSize leapfrog_;
  StepSize lookingAhead_;
  double trials_ = 0;
};

}  // namespace sympatry
