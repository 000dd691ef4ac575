// Metropolis steps in one dimension for a conditional that is nearly normal, and whose sd warm-up learns.
#pragma once

#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {

template <class LogDensity>
class ReflectedStep {
 public:
  // As for a tuned walk, `logSize` is the log of twice the sd.
  ReflectedStep(double at, double density, double& logSize, const LogDensity& logDensity, Sweep& sweep)
      : at_(at), density_(density), logSize_(logSize), logDensity_(logDensity), sweep_(sweep) {}

  [[nodiscard]] double position() const { return at_; }
  [[nodiscard]] double density() const { return density_; }

  // This serves where the conditional is far from normal.
  void walk() {
    const double proposed = at_ + std::exp(logSize_) * walkStep(sweep_.stream);
    const double reached = logDensity_(proposed);
    if (reached < kInfinity && sweep_.stream.accepts(reached - density_)) moveTo(proposed, reached);
  }

  // Finds the mean from the slope, and lands on its far side. That carries the value twice as far as a fresh
  // draw would, along a ridge with whatever it is conditioned on.
  void reflect() {
    const double sd = std::exp(logSize_) / 2;
    const double probe = sweep_.stream.below(2) == 0 ? sd : -sd;
    const auto slopeAt = [&](double at, double density) {
      return (logDensity_(at + probe) - density) / probe;
    };
    const auto aimFrom = [&](double at, double slope) {
      return at + (1 + kReflection) * (probe / 2 + slope * square(sd));
    };
    const double spread = sd * std::sqrt(1 - square(kReflection));
    const double slope = slopeAt(at_, density_);
    if (sweep_.isWarmUp()) learn((slope - (density_ - logDensity_(at_ - probe)) / probe) * -probe);
    const double noise = sweep_.stream.normal();
    const double proposed = aimFrom(at_, slope) + spread * noise;
    const double reached = std::isfinite(proposed) ? logDensity_(proposed) : -kInfinity;
    if (!std::isfinite(reached)) return;
    const double noiseBack = (at_ - aimFrom(proposed, slopeAt(proposed, reached))) / spread;
    // From a poor start the way back is too unlikely for the test, so warm-up takes any large gain.
    const bool isHomecoming = sweep_.isWarmUp() && reached - density_ > kLargeGain;
    if (isHomecoming || sweep_.stream.accepts(reached - density_ + (square(noise) - square(noiseBack)) / 2))
      moveTo(proposed, reached);
  }

 private:
  static constexpr double kReflection = 0.85;
  static constexpr double kLargeGain = 10;

  void moveTo(double at, double density) { std::tie(at_, density_) = std::pair(at, density); }
  // From the curvature about the present value, which is 1 in units of the right sd.
  void learn(double curvature) {
    if (curvature <= 0) return;
    const double logError = std::isfinite(curvature) ? std::clamp(-std::log(curvature) / 2, -2.0, 1.0) : -2;
    logSize_ = std::clamp(logSize_ + sweep_.tuningRate() / 2 * logError, -20.0, 4.0);
  }

  double at_;
  double density_;
  double& logSize_;
  const LogDensity& logDensity_;
  Sweep& sweep_;
};

}  // namespace sympatry
