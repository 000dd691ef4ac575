#include "terms/confounding.hpp"

#include "simd/products.hpp"

namespace sympatry {

Confounding::Confounding(const Part& part, Index columns)
    : part_(part), typical_(FloatMatrix::Zero(padded(part.count), columns)), excess_(typical_) {}

void Confounding::layOut(const Predictor& predictor) {
  for (std::size_t level = overlaps_.size(); level < predictor.byPatch.size(); ++level)
    overlaps_.emplace_back(
        FloatMatrix::Zero(typical_.rows(), predictor.byPatch[level].values.cols() * typical_.cols()));
}

void Confounding::measure(const Predictor& predictor) {
  const Index columns = typical_.cols();
  excess_ = -typical_;
  for (std::size_t level = 0; level < overlaps_.size(); ++level) {
    const FloatMatrix& values = predictor.byPatch[level].values;
    table_.setZero(typical_.rows(), values.cols());
    table_.topRows(part_.count) = values.middleRows(part_.first, part_.count);
    const Columns<const float> table = fromRow(table_, 0);
    const Columns<const float> overlaps = fromRow(overlaps_[level], 0);
    for (Index k = 0; k < columns; ++k) {
      for (Index at = 0; at < typical_.rows(); at += kLanes) {
        Lanes total = load(&excess_(at, k));
        for (Index patch = 0; patch < values.cols(); ++patch)
          total += load(overlaps.column(patch * columns + k) + at) * load(table.column(patch) + at);
        store(&excess_(at, k), total);
      }
    }
  }
}

void Confounding::learn(Derivatives& curvatures, const Predictor& predictor, const SpeciesMetric& metric,
                        float rate) {
  const Index columns = typical_.cols();
  Aligned<Lanes> x(columns);
  for (std::size_t level = 0; level < overlaps_.size(); ++level) {
    auto rows = curvatures.overlaps[level].middleRows(part_.first, part_.count);
    FloatMatrix fresh = FloatMatrix::Zero(typical_.rows(), rows.cols());
    fresh.topRows(part_.count) = rows;
    if (fresh.allFinite()) overlaps_[level] += rate * (fresh - overlaps_[level]);
    for (Index first = 0; first < fresh.cols(); first += columns) {
      for (Index at = 0; at < fresh.rows(); at += kLanes) {
        for (Index k = 0; k < columns; ++k) x[k] = load(&fresh(at, first + k));
        metric.solve(at, columns, x.data());
        for (Index k = 0; k < columns; ++k) store(&fresh(at, first + k), x[k]);
      }
    }
    rows = fresh.topRows(part_.count);
  }
  measure(predictor);
  if (excess_.allFinite()) typical_ += rate * excess_;
}

void Confounding::passOn(const FloatMatrix& byPull, Derivatives& gradients) {
  const Index columns = typical_.cols();
  for (std::size_t level = 0; level < overlaps_.size(); ++level) {
    table_.resize(typical_.rows(), overlaps_[level].cols() / columns);
    const Columns<const float> overlaps = fromRow(overlaps_[level], 0);
    const Columns<const float> by = fromRow(byPull, 0);
    for (Index patch = 0; patch < table_.cols(); ++patch) {
      for (Index at = 0; at < typical_.rows(); at += kLanes) {
        Lanes total{};
        for (Index k = 0; k < columns; ++k)
          total -= load(overlaps.column(patch * columns + k) + at) * load(by.column(k) + at);
        store(&table_(at, patch), total);
      }
    }
    gradients.byPatch[level].middleRows(part_.first, part_.count) = table_.topRows(part_.count);
  }
}

void Confounding::exchange(Archive& archive) {
  for (FloatMatrix& overlaps : overlaps_) archive.cells(overlaps);
  if (!isEmpty()) archive.cells(typical_);
}

}  // namespace sympatry
