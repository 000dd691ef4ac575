// Counter-based random streams: the key alone fixes the variates, whichever thread asks for them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sympatry {

class Stream {
 public:
  explicit Stream(std::uint64_t seed) : key_(mix(seed)) {}

  // An independent stream for a chain, sweep, block or the like. It does not advance this one.
  [[nodiscard]] Stream branch(std::uint64_t label) const { return Stream(key_ ^ mix(label + kBranchSalt)); }

  // The counter passes through two keyed rounds, so that no stream is a shifted copy of another.
  std::uint64_t bits() { return mix(mix(++counter_ * kGolden + key_) ^ key_); }

  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }  // never 0 or 1
  int below(int bound) { return static_cast<int>(uniform() * bound); }
  double normal();
  double gamma(double shape);  // with rate 1
  double poisson(double mean);
  double binomial(double trials, double probability);

  // The Metropolis test. A NaN is a rejection.
  bool accepts(double logRatio);

  // In vector lanes and single precision.
  void fillUniform(float* values, std::size_t count);
  void fillNormal(float* values, std::size_t count);

 private:
  static constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15;
  static constexpr std::uint64_t kBranchSalt = 0xd1b54a32d192ed03;

  // The finaliser of SplitMix64.
  template <class Word>
  static constexpr Word mix(Word word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
  }

  template <class Vector>
  Vector laneBits();

  std::uint64_t key_;
  std::uint64_t counter_ = 0;
  double spareNormal_ = 0;
  bool hasSpareNormal_ = false;
};

}  // namespace sympatry
