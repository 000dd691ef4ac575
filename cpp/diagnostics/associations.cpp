// The operation `associations`: the mean of cov2cor(ΛᵀΛ) over the draws, and the share of draws above 0.
// With `shares`, the loadings hold only that share of each species' variance in each draw.
#include <algorithm>
#include <array>
#include <cmath>

#include "diagnostics/cell_set.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

constexpr std::size_t width = 16;
constexpr std::size_t drawsPerBatch = 64;
using Lanes = std::array<float, width>;

class Correlations {
 public:
  Correlations(std::size_t factors, std::size_t species, std::span<const std::int32_t> kept)
      : factors_(factors),
        species_(species),
        kept_(kept),
        count_(kept.size()),
        padded_((count_ + width - 1) / width * width),
        mean_(count_ * count_),
        support_(count_ * count_) {}

  void add(const float* loadings, const float* shares, std::size_t draws, Job& job) {
    unit_.assign(draws * factors_ * padded_, 0);
    for (std::size_t draw = 0; draw < draws; ++draw) {
      normalise(loadings + draw * factors_ * species_, shares != nullptr ? shares + draw * species_ : nullptr,
                unit_.data() + draw * factors_ * padded_);
    }
    job.forEach(padded_ / width, [&](std::size_t block) {
      const std::size_t first = block * width;
      for (std::size_t row = first; row < count_; ++row) addBlock(row, first, draws);
    });
  }

  Value finish(std::size_t draws) {
    for (std::size_t row = 0; row < count_; ++row) {
      for (std::size_t column = 0; column < row; ++column) {
        const std::size_t at = row * count_ + column;
        const std::size_t mirror = column * count_ + row;
        mean_[mirror] = mean_[at] = std::clamp(mean_[at] / static_cast<double>(draws), -1.0, 1.0);
        support_[mirror] = support_[at] /= static_cast<double>(draws);
      }
      mean_[row * count_ + row] = support_[row * count_ + row] = 1;
    }
    return Value::Record{{"mean", std::move(mean_)}, {"support", std::move(support_)}};
  }

 private:
  // A species with no loadings is correlated with no other.
  void normalise(const float* loadings, const float* shares, float* unit) const {
    for (std::size_t at = 0; at < count_; ++at) {
      const auto loading = [&](std::size_t factor) -> double {
        return loadings[factor * species_ + kept_[at]];
      };
      double squares = 0;
      for (std::size_t factor = 0; factor < factors_; ++factor) squares += loading(factor) * loading(factor);
      const double share = shares != nullptr ? shares[kept_[at]] : 1;
      const double scale = squares > 0 ? std::sqrt(share) / std::sqrt(squares) : 0;
      for (std::size_t factor = 0; factor < factors_; ++factor) {
        unit[factor * padded_ + at] = static_cast<float>(loading(factor) * scale);
      }
    }
  }

  void addBlock(std::size_t row, std::size_t first, std::size_t draws) {
    Lanes sums{};
    Lanes positives{};
    for (std::size_t draw = 0; draw < draws; ++draw) {
      Lanes products{};
      for (std::size_t factor = 0; factor < factors_; ++factor) {
        const float* unit = &unit_[(draw * factors_ + factor) * padded_];
        for (std::size_t lane = 0; lane < width; ++lane) products[lane] += unit[row] * unit[first + lane];
      }
      for (std::size_t lane = 0; lane < width; ++lane) {
        sums[lane] += products[lane];
        positives[lane] += static_cast<float>(products[lane] > 0);
      }
    }
    for (std::size_t lane = 0; lane < width && first + lane < row; ++lane) {
      mean_[row * count_ + first + lane] += sums[lane];
      support_[row * count_ + first + lane] += positives[lane];
    }
  }

  std::size_t factors_, species_;
  std::span<const std::int32_t> kept_;
  std::size_t count_, padded_;
  std::vector<float> unit_;  // [draw, factor, kept species], each species of length 1
  std::vector<double> mean_, support_;
};

Value associations(const Value& input, Job& job) {
  const std::size_t factors = sizeFrom(input["factors"]);
  const int species = input["species"].count(1);
  const auto kept = input["kept"].array<std::int32_t>();
  for (const std::int32_t index : kept) input["kept"].expect(index >= 0 && index < species, "species");
  require(kept.size() < (1U << 16U), "There are too many species for a table of all their pairs.");
  const ChainArrays arrays(input["chains"], factors * species);
  const auto shares = input.has("shares") ? input["shares"].array<float>() : std::span<const float>{};
  if (!shares.empty()) {
    input["shares"].expect(shares.size() == arrays.chains.size() * arrays.draws * species,
                           "one for each draw and species");
  }
  Correlations correlations(factors, species, kept);
  for (std::size_t chain = 0; chain < arrays.chains.size(); ++chain) {
    for (std::size_t first = 0; first < arrays.draws; first += drawsPerBatch) {
      const float* own = shares.empty() ? nullptr : &shares[(chain * arrays.draws + first) * species];
      correlations.add(arrays.draw(chain, first), own, std::min(drawsPerBatch, arrays.draws - first), job);
    }
  }
  return correlations.finish(std::max<std::size_t>(1, arrays.chains.size() * arrays.draws));
}

const RegisteredOperation kAssociations{"associations", associations};

}  // namespace
}  // namespace sympatry::diagnostics
