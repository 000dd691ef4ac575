#include "model/visits.hpp"

namespace sympatry {
namespace {

constexpr int kMostAlike = 10;  // since every row pays a product for each

}  // namespace

Visits::Visits(const Value& spec, const Tiling& tiling)
    : tiling_(tiling), siteOfVisit_(readIndices(spec["siteOfVisit"], kAnySize, tiling.sites)) {
  const Index count = std::ssize(siteOfVisit_);
  spec["siteOfVisit"].expect(count > 0 && count < INT32_MAX / kPadding, "some visits, and not too many");
  const auto& designs = spec["fixed"]["designs"].list();
  spec["fixed"]["designs"].expect(designs.size() == 1, "one matrix");
  const FloatMatrix given = paddedCopy(readMatrix(designs[0], count), count);
  designs[0].expect(given.cols() > 0, "a matrix with a column");

  // Only a site's latest row can be joined, which keeps this linear in the visits.
  struct Rows {
    int count = 0;
    Index lastVisit = 0;
    int inLast = 0;
  };
  std::vector<Rows> bySite(tiling.paddedSites);
  for (Index visit = 0; const int site : siteOfVisit_) {
    Rows& rows = bySite[site];
    if (rows.inLast % kMostAlike == 0 || given.row(visit) != given.row(rows.lastVisit))
      rows = {rows.count + 1};
    rows.lastVisit = visit++;
    mostAlike_ = std::max(mostAlike_, ++rows.inLast);
    rowOfVisit_.push_back((rows.count - 1) * kPadding + site % kPadding);
  }
  starts_.push_back(0);
  for (auto block = bySite.begin(); block != bySite.end(); block += kPadding)
    starts_.push_back(starts_.back() +
                      std::ranges::max_element(block, block + kPadding, {}, &Rows::count)->count * kPadding);
  for (Index visit = 0; visit < count; ++visit) rowOfVisit_[visit] += starts_[siteOfVisit_[visit] / kPadding];

  design_.setZero(starts_.back(), given.cols());
  for (Index visit = 0; visit < count; ++visit) design_.row(rowOfVisit_[visit]) = given.row(visit);
}

Matrix Visits::setDetections(const Eigen::Map<const Matrix>& given) {
  require(given.rows() == std::ssize(siteOfVisit_) && given.cols() == tiling_.species,
          "The detections need a row for each visit and a column for each species.");
  Matrix found = Matrix::Constant(tiling_.sites, tiling_.species, std::nan(""));
  finds_.assign(design_.rows() * tiling_.species, 0);
  misses_ = finds_;
  rates_.resize(tiling_.species);
  for (Index j = 0; j < given.cols(); ++j) {
    for (Index visit = 0; visit < given.rows(); ++visit) {
      const double detection = given(visit, j);
      if (std::isnan(detection)) continue;
      require(detection == 0 || detection == 1, "A detection must be 0 or 1.");
      ++(detection > 0 ? finds_ : misses_)[j * design_.rows() + rowOfVisit_[visit]];
      found(siteOfVisit_[visit], j) = std::fmax(found(siteOfVisit_[visit], j), detection);
    }
    double successes = 0.5;
    double trials = 1;
    for (Index visit = 0; visit < given.rows(); ++visit) {
      if (std::isnan(given(visit, j)) || found(siteOfVisit_[visit], j) == 0) continue;
      successes += given(visit, j);
      ++trials;
    }
    rates_[j] = successes / trials;
  }
  return found;
}

Floats Visits::predict(Index tile, Index firstSpecies, const FloatMatrix& coefficients) const {
  const Index rows = rowsOf(tile);
  Floats values(kGroupSpecies * rows);
  multiply(fromRow(design_, startOf(tile)), rows,
           Weights::transposeOf(fromRow(coefficients, firstSpecies), columns(), kGroupSpecies),
           {values.data(), rows}, false);
  return values;
}

VisitRun Visits::runOf(Index tile, Index j, Floats& values) const {
  const Index first = j * design_.rows() + startOf(tile);
  return {&starts_[tile * tiling_.tileSites / kPadding], finds_.data() + first, misses_.data() + first,
          values.data() + j % kGroupSpecies * rowsOf(tile), mostAlike_};
}

void Visits::addGradients(Index tile, const Floats& values, Columns<float> sums) const {
  const Index rows = rowsOf(tile);
  addGroupProducts({values.data(), rows}, fromRow(design_, startOf(tile)), rows, columns(), sums);
}

void Visits::addCurvatures(Index tile, const Floats& weights, Columns<float> sums) const {
  const Index rows = rowsOf(tile);
  const Columns<const float> design = fromRow(design_, startOf(tile));
  Floats weighted(weights.size());
  for (Index a = 0; a < columns(); ++a) {
    for (Index first = 0; first < std::ssize(weights); first += rows) {
      for (Index at = 0; at < rows; at += kLanes)
        store(&weighted[first + at], load(&weights[first + at]) * load(design.column(a) + at));
    }
    addGroupProducts({weighted.data(), rows}, design, rows, a + 1, sums.from(pairIndex(a, 0)));
  }
}

}  // namespace sympatry
