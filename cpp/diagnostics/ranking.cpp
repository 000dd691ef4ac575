#include "diagnostics/ranking.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace sympatry::diagnostics {
namespace {

constexpr std::uint32_t signBit = 0x80000000U;

// Keys are in the same order as their values. Adding 0 turns −0 into 0.
std::uint32_t keyOf(float value) {
  const auto bits = std::bit_cast<std::uint32_t>(value + 0.0F);
  return bits ^ ((0U - (bits >> 31U)) | signBit);
}

double valueOf(std::uint32_t key) { return std::bit_cast<float>(key ^ (((key >> 31U) - 1U) | signBit)); }

// Calls write(place, score) for each place of a sorted sequence.
template <class Tied, class Write>
void scoreRuns(std::size_t count, const NormalScores& scores, const Tied& tied, const Write& write) {
  for (std::size_t first = 0; first < count;) {
    std::size_t last = first;
    while (last + 1 < count && tied(last, last + 1)) ++last;
    const float score = scores.of(first, last);
    for (; first <= last; ++first) write(first, score);
  }
}

}  // namespace

// Walks out from the middle, where each score is so near the last that Halley's method needs a step or two.
NormalScores::NormalScores(std::size_t count) : scores_(2 * count) {
  double score = 0;
  for (std::size_t distance = 1; distance < count; ++distance) {
    const std::size_t at = count - 1 - distance;
    const double probability = (static_cast<double>(at) / 2 + 0.625) / (static_cast<double>(count) + 0.25);
    for (double step = 1; std::abs(step) > 1e-3;) {
      const double density = std::exp(-score * score / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
      const double newton = (std::erfc(-score / std::numbers::sqrt2) / 2 - probability) / density;
      step = newton / (1 + score * newton / 2);
      score -= step;
    }
    scores_[at] = static_cast<float>(score);
    scores_[count - 1 + distance] = static_cast<float>(-score);
  }
}

// A radix sort in three passes of 11 bits.
void Ranking::sort(std::span<const float> values) {
  constexpr unsigned bits = 11;
  constexpr std::uint32_t mask = (1U << bits) - 1;
  std::array<std::array<std::uint32_t, mask + 1>, 3> starts{};
  items_.resize(values.size());
  spare_.resize(values.size());
  for (std::size_t at = 0; at < values.size(); ++at) {
    const std::uint32_t key = keyOf(values[at]);
    items_[at] = {key, static_cast<std::uint32_t>(at)};
    ++starts[0][key & mask];
    ++starts[1][(key >> bits) & mask];
    ++starts[2][key >> (2 * bits)];
  }
  for (unsigned pass = 0; pass < starts.size(); ++pass) {
    std::uint32_t total = 0;
    for (std::uint32_t& start : starts[pass]) total += std::exchange(start, total);
    for (const Item item : items_) spare_[starts[pass][(item.key >> (pass * bits)) & mask]++] = item;
    items_.swap(spare_);
  }
}

double Ranking::quantile(double probability) const {
  const double place = probability * static_cast<double>(items_.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const double low = valueOf(items_[below].key);
  const double high = valueOf(items_[std::min(below + 1, items_.size() - 1)].key);
  return low + (place - static_cast<double>(below)) * (high - low);
}

void Ranking::keepFirst(std::size_t count) {
  if (count < items_.size()) std::erase_if(items_, [=](Item item) { return item.position >= count; });
}

void Ranking::score(const NormalScores& scores, float* output) const {
  scoreRuns(
      items_.size(), scores, [&](std::size_t a, std::size_t b) { return items_[a].key == items_[b].key; },
      [&](std::size_t place, float score) { output[items_[place].position] = score; });
}

// The distances fall and then rise along the sorted values, so a merge sorts them. Each step of a merge waits
// for the last, so two run at once: outwards from the centre for the near half, and inwards for the far half.
void Ranking::scoreDistances(double centre, const NormalScores& scores, float* output) {
  const std::size_t count = items_.size();
  distances_.resize(count);
  offsets_.resize(count + 2);
  offsets_.back() = std::numeric_limits<double>::infinity();
  offsets_.front() = -offsets_.back();
  for (std::size_t at = 0; at < count; ++at) offsets_[at + 1] = valueOf(items_[at].key) - centre;
  const auto take = [&](std::size_t place, std::size_t from) {
    distances_[place] = std::abs(offsets_[from]);
    spare_[place] = items_[from - 1];
  };
  auto above = static_cast<std::size_t>(std::ranges::lower_bound(offsets_, 0.0) - offsets_.begin());
  std::size_t lowest = 1;
  for (std::size_t step = 0; step < count / 2; ++step) {
    const std::size_t below = above - step - 1;
    const auto takesAbove = static_cast<std::size_t>(offsets_[above] < -offsets_[below]);
    take(step, below + takesAbove * (step + 1));
    above += takesAbove;

    const std::size_t width = count - step - 1;
    const auto takesLowest = static_cast<std::size_t>(-offsets_[lowest] > offsets_[lowest + width]);
    take(width, lowest + (1 - takesLowest) * width);
    lowest += takesLowest;
  }
  scoreRuns(
      count, scores, [&](std::size_t a, std::size_t b) { return distances_[a] == distances_[b]; },
      [&](std::size_t place, float score) { output[spare_[place].position] = score; });
}

}  // namespace sympatry::diagnostics
