#include "tests/dense.hpp"
#include "tests/joint/definition.hpp"

namespace sympatry::testing {
namespace {

Matrix fixedPart(const Value& fixed, const Draw& draw) {
  const Matrix& beta = draw.at("Beta");
  const Matrix unscaling = inverseOf(readMatrix(fixed["transform"]));
  // The spec's design is the original X times the transform.
  const Matrix coefficients = product(unscaling, beta.leftCols(unscaling.rows()).transpose());
  const auto& designs = fixed["designs"].list();
  Matrix part = product(viewMatrix(designs[0]), coefficients);
  for (Index j = 1; j < std::ssize(designs); ++j)
    part.col(j) = product(viewMatrix(designs[j]), coefficients.col(j));
  if (!fixed.has("reducedRank")) return part;
  const Value& reduced = fixed["reducedRank"];
  Matrix original = viewMatrix(reduced["design"]) * readVector(reduced["scales"]).asDiagonal();
  original.rowwise() += readVector(reduced["centres"]).transpose();
  return part +
         product(product(original, draw.at("wRRR")), beta.rightCols(reduced["rank"].count()).transpose());
}

void addLevel(const Value& spec, const Value& level, const Matrix& scores, const Matrix& loadings,
              Matrix& predictors) {
  const Index species = predictors.cols();
  const Matrix byUnit = product(scores, loadings.transpose());
  const Matrix covariates =
      level.has("covariates") ? readMatrix(level["covariates"]) : Matrix::Ones(scores.rows(), 1);
  for (Index i = 0; const int unit : level["unitOfSite"].array<std::int32_t>()) {
    const double slope = level.has("slope") ? viewMatrix(spec["slopes"])(i, level["slope"].count()) : 1;
    for (Index k = 0; k < covariates.cols(); ++k)
      predictors.row(i) += slope * covariates(unit, k) * byUnit.row(unit).segment(k * species, species);
    ++i;
  }
}

Matrix predictorsOf(const Value& spec, const Draw& draw) {
  Matrix predictors = fixedPart(spec["fixed"], draw);
  if (spec.has("offset")) predictors += viewMatrix(spec["offset"]);
  for (int position = 0; const Value& level : spec["levels"].list()) {
    const std::string suffix = "." + std::to_string(position++);
    addLevel(spec, level, draw.at("Eta" + suffix), draw.at("Lambda" + suffix), predictors);
  }
  if (spec.has("siteIntercept")) {
    for (Index i = 0; const int group : spec["siteIntercept"]["groupOfSite"].array<std::int32_t>()) {
      predictors.row(i++).array() += draw.at("a_bar")(0) + draw.at("sigma_a")(0) * draw.at("a")(group);
    }
  }
  if (spec.has("communityEffect")) {
    for (Index i = 0; const int group : spec["communityEffect"]["groupOfSite"].array<std::int32_t>()) {
      predictors.row(i++) += draw.at("paramRandom").col(group).transpose();
    }
  }
  return predictors;
}

void addSecondPredictor(const Value& spec, const Draw& draw, Cells& cells) {
  cells.seconds.setZero(cells.predictors.rows(), cells.predictors.cols());
  const auto second = secondModelOf(spec);
  if (!second) return;
  const Matrix predictors = predictorsOf(second->spec, second->viewOf(draw));
  if (!spec.has("detection")) {
    cells.seconds(Eigen::all, hurdlesOf(spec)) = predictors;
    return;
  }
  cells.detection = predictors.unaryExpr([](double value) { return logistic(value); });
  const auto recorded = viewMatrix(spec["detection"]["responses"]);
  for (Index visit = 0; const int site : spec["detection"]["siteOfVisit"].array<std::int32_t>()) {
    for (Index j = 0; j < recorded.cols(); ++j)
      cells.seconds(site, j) += std::isnan(recorded(visit, j)) ? 0 : std::log1p(-cells.detection(visit, j));
    ++visit;
  }
}

}  // namespace

Cells cellsOf(const Value& spec, const Draw& draw) {
  const Matrix predictors = predictorsOf(spec, draw);
  const Matrix ones = Matrix::Ones(predictors.rows(), predictors.cols());
  Cells cells{predictors, {}, ones};
  cells.parameters.fill(ones);
  for (Index j = 0; j < predictors.cols(); ++j) {
    const Value& species = spec["species"].list()[j];
    if (species.has("usesTrials")) cells.trials.col(j) = readVector(spec["trials"]);
    for (int k = 0; const Parameter* parameter : familyNamed(species["family"].text()).parameters) {
      auto column = cells.parameters[k++].col(j).array();
      if (parameter->extent == Extent::Vector) {
        const Eigen::VectorXf values = draw.at(parameter->drawName).cast<float>();
        cells.vector.assign(values.begin(), values.end());
        continue;
      }
      column.setConstant(draw.at(parameter->drawName)(parameter->isShared() ? 0 : j));
      if (species[parameter->name]["kind"].text() != "covariate") continue;
      column = product(viewMatrix(spec[parameter->name + std::string("Design")]),
                       draw.at(parameter->coefficientName).row(j).transpose());
      for (double& value : column) value = parameter->isProbability() ? logistic(value) : std::exp(value);
    }
  }
  addSecondPredictor(spec, draw, cells);
  return cells;
}

}  // namespace sympatry::testing
