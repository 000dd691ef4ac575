#include "model/standardisation.hpp"

#include "families/family.hpp"

namespace sympatry {

Standardisation::Standardisation(const Value& spec, Index species)
    : isAsked_(spec.has("standardisation")), centres_(Vector::Zero(species)), scales_(Vector::Ones(species)) {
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
    // Amounts above 0 change their unit by a shift of L.
    const bool isAmount =
        !family.support.isWhole && family.support.lower == 0 && family.support.upper == kInfinity;
    const bool isFree =
        family.support.lower == -kInfinity && one[family.parameters[0]->name]["kind"].text() != "covariate";
    given.expect(
        isFree ? scales_[j] > 0 : (isAmount || centres_[j] == 0) && scales_[j] == 1,
        "positive scales for normal species with one dispersion each, and centres for those or for amounts");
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
    if (!isBeta && !quantity.name.starts_with("Lambda.")) continue;
    // The species are the last axis of both.
    const Index size = std::ssize(quantity.values) / quantity.count;
    Eigen::Map<Eigen::MatrixXf> cells(quantity.values.data() + (quantity.count - 1) * size, species,
                                      size / species);
    cells.array().colwise() *= scales_.cast<float>().array();
    if (!isBeta) continue;
    for (const int column : constantColumns_) cells.col(column) += centres_.cast<float>();
  }
}

}  // namespace sympatry
