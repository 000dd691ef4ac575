#include "model/observations.hpp"

#include <numeric>

namespace sympatry {
namespace {

using Kind = FamilyParameter::Kind;

constexpr double kLargestResponse = 1e18;  // its square still fits a float

std::vector<Index> columnsOf(const Value& spec) {
  const auto view = viewMatrix(spec["responses"]);
  spec["responses"].expect(view.size() > 0, "a matrix with a site and a species");
  const auto& entries = spec["species"].list();
  spec["species"].expect(std::ssize(entries) == view.cols(), "a list with an entry per species");
  std::vector<Index> columns(entries.size());
  std::iota(columns.begin(), columns.end(), 0);
  for (Index j = 0; j < view.cols(); ++j) {
    if (familyNamed(entries[j]["family"].text()).presenceFamily != nullptr) columns.push_back(j);
  }
  return columns;
}

Parts partsOf(Index species, Index columns) {
  Parts parts{{"", 0, species}};
  if (columns > species) parts.push_back({"Presence", species, columns - species});
  return parts;
}

FamilyParameter readParameter(const Value& spec, const ParameterSlot& slot) {
  const double upper = slot.parameter->upper();
  const std::string& kind = spec["kind"].text();
  spec.expect(!slot.parameter->isReal() || (kind == "estimated" && !spec.has("scale")),
              "estimated, with no scale");
  if (kind == "estimated" && spec.has("scale"))
    return {Kind::Estimated, 0, Distribution::read(spec["prior"], 0), Distribution::read(spec["scale"], 0)};
  if (kind == "estimated")
    return {Kind::Estimated, 0, Distribution::read(spec["prior"], slot.parameter->lower(), upper)};
  if (kind == "covariate") {
    spec.expect(slot.design.cols() > 0, "given with a design");
    return {Kind::Covariate, 0, Distribution::read(spec["prior"])};
  }
  spec["kind"].expect(kind == "fixed", "fixed, estimated or covariate");
  const double value = spec["value"].positive();
  spec["value"].expect(isRepresentable(value) && value < upper, "within its range");
  return {Kind::Fixed, value};
}

// The first species to have it gives its prior and length.
FamilyParameter joinShared(const Value& spec, const Parameter& parameter, Index j,
                           std::vector<SharedSlot>& shared) {
  const auto slot = std::ranges::find(shared, &parameter, &SharedSlot::parameter) - shared.begin();
  spec["kind"].expect(spec["kind"].text() == "estimated", "estimated");
  if (slot == std::ssize(shared)) {
    shared.push_back({&parameter, Distribution::read(spec["prior"], parameter.lower(), parameter.upper()),
                      parameter.extent == Extent::Vector ? spec["length"].whole(0, kLongestVector) : 1});
  }
  shared[slot].members.push_back(j);
  return {.kind = Kind::Shared, .slot = static_cast<int>(slot)};
}

struct Sums {
  void add(double value) {
    ++count;
    total += value;
    squares += value * value;
  }
  [[nodiscard]] double mean() const { return total / std::max(count, 1.0); }
  [[nodiscard]] double variance() const {
    return std::max(squares / std::max(count, 1.0) - square(mean()), 0.0);
  }

  double count = 0;
  double total = 0;
  double squares = 0;
};

}  // namespace

Observations::Observations(const Value& spec)
    : speciesOfColumn(columnsOf(spec)),
      parts(partsOf(std::ssize(spec["species"].list()), std::ssize(speciesOfColumn))),
      tiling(viewMatrix(spec["responses"]).rows(), columnsOf(parts)),
      standardisation(spec, parts[0].count) {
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
    spec["trials"].expect(given.size() == tiling.sites || given.size() == tiling.sites * parts[0].count,
                          "one for each site, or one for each site and species");
    trials = paddedCopy(Eigen::Map<const Matrix>(given.data(), tiling.sites, given.size() / tiling.sites),
                        tiling.paddedSites);
    spec["trials"].expect(trials.minCoeff() >= 0, "counts");
  }
  for (const Value& entry : spec["species"].list()) {
    Species& added = species.emplace_back();
    const Family& family = *(added.family = &familyNamed(entry["family"].text()));
    entry.expect(family.hasVisits == spec.has("detection"), "occupancy exactly if the model has visits");
    added.usesTrials =
        family.support.isBoundedByTrials && entry.has("usesTrials") && entry["usesTrials"].flag();
    entry.expect(!added.usesTrials || trials.size() > 0, "given with trials");
    if (added.usesTrials) {
      const double total = trials.col((std::ssize(species) - 1) % trials.cols()).sum();
      added.trials = std::max(total / static_cast<double>(tiling.sites), 1.0);
    }
    ByParameter<double> fixed{};
    for (int k = 0; const Parameter* parameter : family.parameters) {
      if (parameter->isShared()) {
        added.parameters.push_back(
            joinShared(entry[parameter->name], *parameter, std::ssize(species) - 1, shared));
        fixed[k++] = std::nan("");
        continue;
      }
      const int slot = slotOf(parameter);
      FamilyParameter& given =
          added.parameters.emplace_back(readParameter(entry[parameter->name], parameters[slot]));
      given.slot = slot;
      fixed[k++] = given.kind == Kind::Fixed ? given.value : std::nan("");
    }
    added.kernel = &family.kernel(added.usesTrials, fixed);
  }
  for (Index column = parts[0].count; column < tiling.species; ++column) {
    const Family* family = species[speciesOfColumn[column]].family->presenceFamily;
    species.emplace_back().family = family;
    species.back().kernel = &family->kernel(false, {});
  }
  if (spec.has("detection")) visits.emplace(spec["detection"], tiling);
  setResponses(viewMatrix((visits ? spec["detection"] : spec)["responses"]));
}

void Observations::setResponses(const Eigen::Map<const Matrix>& given) {
  if (visits) return setSiteResponses(visits->setDetections(given));
  if (parts.size() == 1) return setSiteResponses(given);
  // Whatever is neither 0 nor above it stays among the amounts, which refuse it.
  Matrix columns = given(Eigen::all, speciesOfColumn);
  for (Index column = parts[1].first; column < tiling.species; ++column) {
    for (double& value : columns.col(column)) value = value > 0 ? 1 : value;
    for (double& value : columns.col(speciesOfColumn[column])) value = value == 0 ? std::nan("") : value;
  }
  setSiteResponses(columns);
}

void Observations::setSiteResponses(const Eigen::Ref<const Matrix>& given) {
  const auto binary =
      std::count_if(species.begin(), species.end(), [](const Species& one) { return one.kernel->isBinary; });
  signs.assign(binary > 0 ? tiling.cells() : 0, 0);
  responses.assign(binary < tiling.species ? tiling.cells() : 0, std::nanf(""));
  for (Index j = 0; j < tiling.species; ++j) {
    Species& one = species[j];
    const Support& support = one.family->support;
    Sums all;
    Sums inner;
    tiling.forEachSite(j, [&](Index site, Index cell) {
      const double response =
          one.family->standardised(given(site, j), standardisation.centre(j), standardisation.scale(j));
      if (std::isnan(response)) return;
      const double attempts = one.usesTrials ? trials(site, j % trials.cols()) : 1;
      if (!(std::abs(response) < kLargestResponse && support.contains(response, attempts))) {
        throw InputError("The response in row " + std::to_string(site + 1) + ", column " +
                         std::to_string(j + 1) + " is impossible in its family, or too large.");
      }
      const double encoded = one.family->encode(response);
      if (one.kernel->isBinary) {
        signs[cell] = response > 0 ? 1 : -1;
      } else {
        responses[cell] = static_cast<float>(encoded);
      }
      all.add(response);
      if (response > support.lower && response < support.upper) inner.add(encoded);
    });
    one.observed = all.count;
    one.mean = all.mean();
    one.variance = all.variance();
    one.inner = {inner.count, inner.mean(), inner.variance()};
  }
}

}  // namespace sympatry
