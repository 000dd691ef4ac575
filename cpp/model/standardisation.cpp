#include "model/standardisation.hpp"

#include "families/family.hpp"

namespace sympatry {

Standardisation::Standardisation(const Value& spec, Index species)
    : isAsked_(spec.has("standardisation")),
      centres_(Vector::Zero(species)),
      scales_(Vector::Ones(species)),
      dispersionScales_(scales_) {
  if (!isAsked_) return;
  const Value& given = spec["standardisation"];
  centres_ = readVector(given["centres"], species);
  scales_ = readVector(given["scales"], species);
  constantColumns_ =
      readIndices(given["constantColumns"], kAnySize, spec["fixed"]["transform"]["columns"].count());
  given.expect(!spec.has("siteIntercept") && !spec.has("communityEffect"),
               "absent with effects that all species share");
  given.expect(!constantColumns_.empty() || centres_.isZero(0), "without centres if X has no constant");
  spec["species"].expect(std::ssize(spec["species"].list()) == species, "a list with an entry per species");
  for (Index j = 0; j < species; ++j) {
    const Value& one = spec["species"].list()[j];
    const Family& family = familyNamed(one["family"].text());
    const bool mayChange = family.isNormal() && one[kDispersion.name]["kind"].text() != "covariate";
    given.expect(mayChange ? scales_[j] > 0 : centres_[j] == 0 && scales_[j] == 1,
                 "positive scales, for normal species with one dispersion each");
    dispersionScales_[j] = family.fromVariance(square(scales_[j]));
  }
}

Matrix Standardisation::offsets(const Matrix& given) const {
  return given.array().rowwise() / scales_.transpose().array();
}

void Standardisation::restoreUnits(Recorder& recorder) const {
  if (!isAsked_) return;
  const Index species = scales_.size();
  for (Recorder::Quantity& quantity : recorder.quantities()) {
    const bool isBeta = quantity.name == "Beta";
    const bool isDispersion = quantity.name == kDispersion.drawName;
    if (!isBeta && !isDispersion && !quantity.name.starts_with("Lambda.")) continue;
    // The species are the last axis of all three.
    const Index size = std::ssize(quantity.values) / quantity.count;
    Eigen::Map<Eigen::MatrixXf> cells(quantity.values.data() + (quantity.count - 1) * size, species,
                                      size / species);
    cells.array().colwise() *= (isDispersion ? dispersionScales_ : scales_).cast<float>().array();
    if (!isBeta) continue;
    for (const int column : constantColumns_) cells.col(column) += centres_.cast<float>();
  }
}

}  // namespace sympatry
