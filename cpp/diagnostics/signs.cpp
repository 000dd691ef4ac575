// The operation `findSignFlips`: for each chain, draw and factor, whether its sign must change to agree with
// the rest. The outcome does not depend on the signs that the draws come with.
#include <algorithm>
#include <cmath>

#include "diagnostics/cell_set.hpp"
#include "diagnostics/sums.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

constexpr std::size_t referenceDrawsPerChain = 100;
constexpr int refinements = 3;

// One factor's loadings in every draw.
struct Factor {
  const ChainArrays& arrays;
  std::size_t offset;
  std::size_t length;

  [[nodiscard]] const float* draw(std::size_t chain, std::size_t index) const {
    return arrays.draw(chain, index) + offset;
  }
};

// The mean of a spread of draws, each turned towards the previous mean, starting from the longest draw.
std::vector<float> referenceOf(const Factor& factor) {
  std::vector<const float*> sample;
  const std::size_t every = 1 + factor.arrays.draws / referenceDrawsPerChain;
  for (std::size_t chain = 0; chain < factor.arrays.chains.size(); ++chain) {
    for (std::size_t draw = 0; draw < factor.arrays.draws; draw += every)
      sample.push_back(factor.draw(chain, draw));
  }
  const float* longest =
      std::ranges::max(sample, {}, [&](const float* x) { return dot(x, x, factor.length); });
  std::vector<float> reference(longest, longest + factor.length);
  for (int round = 0; round < refinements; ++round) {
    std::vector<float> mean(factor.length);
    for (const float* x : sample) {
      const float weight =
          (dot(x, reference.data(), factor.length) < 0 ? -1.0F : 1.0F) / static_cast<float>(sample.size());
      for (std::size_t at = 0; at < factor.length; ++at) mean[at] += weight * x[at];
    }
    reference = std::move(mean);
  }
  if (std::ranges::max(reference, {}, [](float x) { return std::abs(x); }) < 0) {
    for (float& x : reference) x = -x;
  }
  return reference;
}

Value findSignFlips(const Value& input, Job& job) {
  const std::size_t factors = sizeFrom(input["factors"], 1);
  const std::size_t length = sizeFrom(input["length"], 1);
  const bool byDiagonal = input["byDiagonal"].flag();
  const ChainArrays arrays(input["chains"], factors * length);
  std::vector flips(arrays.chains.size(), std::vector<std::uint8_t>(arrays.draws * factors));
  job.forEach(arrays.draws == 0 ? 0 : factors, [&](std::size_t index) {
    const Factor factor{arrays, index * length, length};
    const std::vector<float> reference = byDiagonal ? std::vector<float>() : referenceOf(factor);
    for (std::size_t chain = 0; chain < flips.size(); ++chain) {
      for (std::size_t draw = 0; draw < arrays.draws; ++draw) {
        const float* x = factor.draw(chain, draw);
        const bool isReversed =
            byDiagonal ? index < length && x[index] < 0 : dot(x, reference.data(), length) < 0;
        flips[chain][draw * factors + index] = isReversed ? 1 : 0;
      }
    }
  });
  Value::List lists;
  for (auto& chain : flips) lists.emplace_back(std::move(chain));
  return Value::Record{{"flips", std::move(lists)}};
}

const RegisteredOperation kFindSignFlips{"findSignFlips", findSignFlips};

}  // namespace
}  // namespace sympatry::diagnostics
