#include "model/observations.hpp"

namespace sympatry {
namespace {

using Kind = FamilyParameter::Kind;

constexpr double kLargestResponse = 1e18;  // its square still fits a float

Tiling tilingOf(const Value& responses) {
  const auto view = viewMatrix(responses);
  responses.expect(view.size() > 0, "a matrix with a site and a species");
  return {view.rows(), view.cols()};
}

FamilyParameter readParameter(const Value& spec, double upper, const FloatMatrix& design) {
  const std::string& kind = spec["kind"].text();
  if (kind == "estimated" && spec.has("scale"))
    return {Kind::Estimated, 0, Distribution::read(spec["prior"], 0), Distribution::read(spec["scale"], 0)};
  if (kind == "estimated") return {Kind::Estimated, 0, Distribution::read(spec["prior"], 0, upper)};
  if (kind == "covariate") {
    spec.expect(design.cols() > 0, "given with a design");
    return {Kind::Covariate, 0, Distribution::read(spec["prior"])};
  }
  spec["kind"].expect(kind == "fixed", "fixed, estimated or covariate");
  const double value = spec["value"].positive();
  spec["value"].expect(isRepresentable(value) && value < upper, "within its range");
  return {Kind::Fixed, value};
}

bool isValidResponse(const Species& species, double response, double trials) {
  if (!(std::abs(response) < kLargestResponse)) return false;
  if (species.isNormal()) return true;
  const double most = species.kernel->isBinary ? 1 : species.usesTrials ? trials : kLargestResponse;
  return response >= 0 && response <= most && response == std::floor(response);
}

}  // namespace

Observations::Observations(const Value& spec)
    : tiling(tilingOf(spec["responses"])), standardisation(spec, tiling.species) {
  const auto design = [&](const char* name) {
    return spec.has(name) ? paddedCopy(readMatrix(spec[name], tiling.sites), tiling.paddedSites)
                          : FloatMatrix();
  };
  dispersionDesign = design("dispersionDesign");
  zeroInflationDesign = design("zeroInflationDesign");
  if (spec.has("trials")) {
    const Vector given = readVector(spec["trials"]);
    spec["trials"].expect(given.size() == tiling.sites || given.size() == tiling.sites * tiling.species,
                          "one for each site, or one for each site and species");
    trials = paddedCopy(Eigen::Map<const Matrix>(given.data(), tiling.sites, given.size() / tiling.sites),
                        tiling.paddedSites);
    spec["trials"].expect(trials.minCoeff() >= 0, "counts");
  }
  spec["species"].expect(std::ssize(spec["species"].list()) == tiling.species,
                         "a list with an entry per species");
  for (const Value& entry : spec["species"].list()) {
    Species& added = species.emplace_back();
    const Family family = added.family = familyNamed(entry["family"].text());
    added.usesTrials = family == Family::Binomial && entry.has("usesTrials") && entry["usesTrials"].flag();
    entry.expect(!added.usesTrials || trials.size() > 0, "given with trials");
    added.dispersion.value = 1;
    if (family != Family::Binomial && family != Family::Poisson && family != Family::ZiPoisson) {
      added.dispersion = readParameter(entry["dispersion"], kInfinity, dispersionDesign);
    }
    if (family == Family::ZiPoisson || family == Family::ZiNegBinomial) {
      added.zeroInflation = readParameter(entry["zeroInflation"], 1, zeroInflationDesign);
    }
    added.kernel = &kernelFor(family, added.usesTrials, added.dispersion.value == 1);
  }
  setResponses(viewMatrix(spec["responses"]));
}

void Observations::setResponses(const Eigen::Map<const Matrix>& given) {
  const auto binary =
      std::count_if(species.begin(), species.end(), [](const Species& one) { return one.kernel->isBinary; });
  signs.assign(binary > 0 ? tiling.cells() : 0, 0);
  responses.assign(binary < tiling.species ? tiling.cells() : 0, std::nanf(""));
  for (Index j = 0; j < tiling.species; ++j) {
    Species& one = species[j];
    double total = 0;
    double squares = 0;
    one.observed = 0;
    tiling.forEachSite(j, [&](Index site, Index cell) {
      const double response = standardisation.response(j, given(site, j));
      if (std::isnan(response)) return;
      if (!isValidResponse(one, response, one.usesTrials ? trials(site, j % trials.cols()) : 1)) {
        throw InputError("The response in row " + std::to_string(site + 1) + ", column " +
                         std::to_string(j + 1) + " is impossible in its family, or too large.");
      }
      if (one.kernel->isBinary) {
        signs[cell] = response > 0 ? 1 : -1;
      } else {
        responses[cell] = static_cast<float>(response);
      }
      ++one.observed;
      total += response;
      squares += response * response;
    });
    one.mean = total / std::max(one.observed, 1.0);
    one.variance = std::max(squares / std::max(one.observed, 1.0) - square(one.mean), 0.0);
  }
}

double Observations::typicalPredictor(Index j) const {
  const Species& one = species[j];
  if (one.isNormal()) return one.mean;
  const double smoothed = (one.mean * one.observed + 0.5) / (one.observed + 1);
  if (one.family != Family::Probit && one.family != Family::Binomial) return std::log(smoothed);
  const double attempts =
      one.usesTrials ? std::max(trials.col(j % trials.cols()).sum() / static_cast<double>(tiling.sites), 1.0)
                     : 1;
  return logit(std::min(smoothed / attempts, 0.999)) * (one.family == Family::Probit ? 0.5 : 1);
}

}  // namespace sympatry
