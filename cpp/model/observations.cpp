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

FamilyParameter readParameter(const Value& spec, const ParameterSlot& slot) {
  const double upper = slot.parameter->isProbability() ? 1 : kInfinity;
  const std::string& kind = spec["kind"].text();
  if (kind == "estimated" && spec.has("scale"))
    return {Kind::Estimated, 0, Distribution::read(spec["prior"], 0), Distribution::read(spec["scale"], 0)};
  if (kind == "estimated") return {Kind::Estimated, 0, Distribution::read(spec["prior"], 0, upper)};
  if (kind == "covariate") {
    spec.expect(slot.design.cols() > 0, "given with a design");
    return {Kind::Covariate, 0, Distribution::read(spec["prior"])};
  }
  spec["kind"].expect(kind == "fixed", "fixed, estimated or covariate");
  const double value = spec["value"].positive();
  spec["value"].expect(isRepresentable(value) && value < upper, "within its range");
  return {Kind::Fixed, value};
}

}  // namespace

Observations::Observations(const Value& spec)
    : tiling(tilingOf(spec["responses"])), standardisation(spec, tiling.species) {
  const auto slotOf = [&](const Parameter* parameter) {
    const auto slot =
        std::ranges::find(parameters, parameter, &ParameterSlot::parameter) - parameters.begin();
    if (slot == std::ssize(parameters)) {
      const std::string design = parameter->name + std::string("Design");
      parameters.push_back({parameter, spec.has(design) ? paddedCopy(readMatrix(spec[design], tiling.sites),
                                                                     tiling.paddedSites)
                                                        : FloatMatrix()});
    }
    return static_cast<int>(slot);
  };
  for (const Parameter* parameter : kAlwaysSaved) slotOf(parameter);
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
    const Family& family = *(added.family = &familyNamed(entry["family"].text()));
    added.usesTrials =
        family.support.isBoundedByTrials && entry.has("usesTrials") && entry["usesTrials"].flag();
    entry.expect(!added.usesTrials || trials.size() > 0, "given with trials");
    if (added.usesTrials) {
      const double total = trials.col((std::ssize(species) - 1) % trials.cols()).sum();
      added.trials = std::max(total / static_cast<double>(tiling.sites), 1.0);
    }
    ByParameter<double> fixed{};
    for (int k = 0; const Parameter* parameter : family.parameters) {
      const int slot = slotOf(parameter);
      FamilyParameter& given =
          added.parameters.emplace_back(readParameter(entry[parameter->name], parameters[slot]));
      given.slot = slot;
      fixed[k++] = given.kind == Kind::Fixed ? given.value : std::nan("");
    }
    added.kernel = &family.kernel(added.usesTrials, fixed);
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
      const double attempts = one.usesTrials ? trials(site, j % trials.cols()) : 1;
      if (!(std::abs(response) < kLargestResponse && one.family->support.contains(response, attempts))) {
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

}  // namespace sympatry
