#include "tests/joint/measures.hpp"

#include <algorithm>
#include <array>

namespace sympatry::testing {
namespace {

constexpr std::array<const char*, 3> kSummaries{"mean ", "mean square of ", "mean lag product of "};

// A single number has only the first.
Index summariesOf(Index entries) { return entries > 1 ? std::ssize(kSummaries) : entries; }

}  // namespace

Measures::Measures(const std::vector<Draw>& pilot) {
  std::vector<std::string> terms;
  std::vector<std::string> summaries;
  for (const auto& [name, cells] : pilot[0]) {
    Quantity quantity{name, Eigen::ArrayXd(cells.size()), Eigen::ArrayXd(cells.size())};
    for (Index at = 0; at < cells.size(); ++at) {
      std::vector<double> sorted;
      sorted.reserve(pilot.size());
      for (const Draw& draw : pilot) sorted.push_back(draw.at(name)(at));
      std::ranges::sort(sorted);
      const double spread = (sorted[sorted.size() * 5 / 6] - sorted[sorted.size() / 6]) / 2;
      quantity.centres[at] = sorted[sorted.size() / 2];
      quantity.scales[at] = spread > 1e-9 ? spread : 1;
      if (at % cells.rows() == 0) runs_.emplace_back(entries_ + at, cells.rows());
      terms.push_back(name + "[" + std::to_string(at) + "]");
    }
    for (Index kind = 0; kind < summariesOf(cells.size()); ++kind)
      summaries.push_back(kSummaries[kind] + name);
    entries_ += cells.size();
    quantities_.push_back(std::move(quantity));
  }
  runs_.emplace_back(entries_, std::ssize(summaries));
  terms.insert(terms.end(), summaries.begin(), summaries.end());
  names_ = terms;
  for (const auto& [first, count] : runs_) {
    for (Index a = first; a < first + count; ++a) {
      for (Index b = first; b <= a; ++b) names_.push_back(terms[a] + " × " + terms[b]);
    }
  }
  termMeans_.setZero(std::ssize(terms));
  for (const Draw& draw : pilot) termMeans_ += termsOf(draw) / static_cast<double>(pilot.size());
}

Eigen::ArrayXd Measures::termsOf(const Draw& draw) const {
  require(draw.size() == quantities_.size(), "The chain records other quantities than the model has.");
  Eigen::ArrayXd terms(termMeans_.size());
  Index entry = 0;
  Index summary = entries_;
  auto quantity = quantities_.begin();
  for (const auto& [name, cells] : draw) {
    const Index size = cells.size();
    if (name != quantity->name || size != quantity->centres.size() || !cells.allFinite())
      throw InputError(name + " is not as expected.");
    auto squashed = terms.segment(entry, size);
    squashed = (Eigen::Map<const Eigen::ArrayXd>(cells.data(), size) - quantity->centres) / quantity->scales;
    squashed /= (1 + squashed.square() / 4).sqrt();
    if (size > 0) terms[summary++] = squashed.mean();
    if (size > 1) {
      terms[summary++] = squashed.square().mean();
      terms[summary++] = (squashed.head(size - 1) * squashed.tail(size - 1)).mean();
    }
    entry += size;
    ++quantity;
  }
  return terms;
}

Eigen::ArrayXd Measures::of(const Draw& draw) const {
  const Eigen::ArrayXd terms = termsOf(draw) - termMeans_;
  Eigen::ArrayXd measures(size());
  measures.head(terms.size()) = terms;
  Index at = terms.size();
  for (const auto& [first, count] : runs_) {
    for (Index a = first; a < first + count; ++a) {
      for (Index b = first; b <= a; ++b) measures[at++] = terms[a] * terms[b];
    }
  }
  return measures;
}

void Tally::endBatch() {
  means_ += batch_ / inBatch_;
  squaredMeans_ += (batch_ / inBatch_).square();
  batch_.setZero();
  inBatch_ = 0;
  ++batches_;
}

}  // namespace sympatry::testing
