#include "model/visits.hpp"

namespace sympatry {

Visits::Visits(const Value& spec, const Tiling& tiling)
    : tiling_(tiling), siteOfVisit_(readIndices(spec["siteOfVisit"], kAnySize, tiling.sites)) {
  const Index count = std::ssize(siteOfVisit_);
  spec["siteOfVisit"].expect(count > 0 && count < INT32_MAX / kPadding, "some visits, and not too many");
  std::vector<int> visitsOfSite(tiling.paddedSites);
  for (const int site : siteOfVisit_)
    rowOfVisit_.push_back(visitsOfSite[site]++ * kPadding + site % kPadding);
  starts_.push_back(0);
  for (auto block = visitsOfSite.begin(); block != visitsOfSite.end(); block += kPadding)
    starts_.push_back(starts_.back() + *std::max_element(block, block + kPadding) * kPadding);
  for (Index visit = 0; visit < count; ++visit) rowOfVisit_[visit] += starts_[siteOfVisit_[visit] / kPadding];

  const auto& designs = spec["fixed"]["designs"].list();
  spec["fixed"]["designs"].expect(designs.size() == 1, "one matrix");
  const FloatMatrix given = paddedCopy(readMatrix(designs[0], count), count);
  designs[0].expect(given.cols() > 0, "a matrix with a column");
  design_.setZero(starts_.back(), given.cols());
  for (Index visit = 0; visit < count; ++visit) design_.row(rowOfVisit_[visit]) = given.row(visit);
}

Matrix Visits::setDetections(const Eigen::Map<const Matrix>& given) {
  require(given.rows() == std::ssize(siteOfVisit_) && given.cols() == tiling_.species,
          "The detections need a row for each visit and a column for each species.");
  Matrix found = Matrix::Constant(tiling_.sites, tiling_.species, std::nan(""));
  signs_.assign(design_.rows() * tiling_.species, 0);
  rates_.resize(tiling_.species);
  for (Index j = 0; j < given.cols(); ++j) {
    for (Index visit = 0; visit < given.rows(); ++visit) {
      const double detection = given(visit, j);
      if (std::isnan(detection)) continue;
      require(detection == 0 || detection == 1, "A detection must be 0 or 1.");
      signs_[j * design_.rows() + rowOfVisit_[visit]] = detection > 0 ? 1 : -1;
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
  return {&starts_[tile * tiling_.tileSites / kPadding], signs_.data() + j * design_.rows() + startOf(tile),
          values.data() + j % kGroupSpecies * rowsOf(tile)};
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
