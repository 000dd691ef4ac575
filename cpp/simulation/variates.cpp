// Operations that lend the sampler's distributions and families to simulation and to classic likelihoods.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "families/family.hpp"
#include "priors/distribution.hpp"
#include "support/operation.hpp"

namespace sympatry {
namespace {

constexpr std::int64_t kLargestSeed = (std::int64_t{1} << 53) - 1;
constexpr std::int64_t kMostVariates = std::int64_t{1} << 28;

// Simulated data must share no stream with a fit that is given the same seed.
constexpr std::uint64_t kSimulationLabel = 0x73696d756c617465;

Stream streamOf(const Value& input) {
  return Stream(static_cast<std::uint64_t>(input["seed"].whole(0, kLargestSeed)))
      .branch(kSimulationLabel)
      .branch(static_cast<std::uint64_t>(input["stream"].count()));
}

// What each cell's response depends on. All but the predictor may be absent.
class Cells {
 public:
  Cells(const Value& input, const Family& family)
      : family_(&family),
        predictor_(input["predictor"].array<double>()),
        trials_(read(input, "trials", "whole numbers from 0 to 2^53", isCount)) {
    for (const Parameter* parameter : family.parameters) {
      input["family"].expect(!parameter->isShared() && !parameter->isReal(), "a family of jsdm()");
      parameters_.push_back(parameter->isProbability()
                                ? read(input, parameter->name, "probabilities", isProbability)
                                : read(input, parameter->name, "finite values above 0", isPositive));
    }
    for (const double value : predictor_) input["predictor"].expect(std::isfinite(value), "finite values");
  }

  [[nodiscard]] std::size_t size() const { return predictor_.size(); }

  Cell operator[](std::size_t at) const {
    Cell cell{.predictor = predictor_[at]};
    for (std::size_t k = 0; k < parameters_.size(); ++k)
      cell.parameters[k] =
          parameters_[k].empty() ? family_->parameters[k]->placeholder() : parameters_[k][at];
    if (!trials_.empty()) cell.trials = trials_[at];
    return cell;
  }

 private:
  static bool isPositive(double value) { return value > 0 && std::isfinite(value); }
  static bool isProbability(double value) { return value >= 0 && value <= 1; }
  static bool isCount(double value) { return value >= 0 && value <= 0x1p53 && value == std::floor(value); }

  std::span<const double> read(const Value& input, const char* key, const char* expected,
                               bool (*isValid)(double)) const {
    if (!input.has(key)) return {};
    const Value& field = input[key];
    const auto values = field.array<double>();
    field.expect(values.size() == size(), "as many values as the predictor has");
    for (const double value : values) field.expect(isValid(value), expected);
    return values;
  }

  const Family* family_;
  std::span<const double> predictor_;
  std::vector<std::span<const double>> parameters_;
  std::span<const double> trials_;
};

// `count` draws from `distribution`, truncated to `lower` and `upper` where they are given.
Value drawVariates(const Value& input, Job& job) {
  const auto bound = [&](const char* key, double none) {
    return input.has(key) ? input[key].number() : none;
  };
  const auto distribution =
      Distribution::read(input["distribution"], bound("lower", -kInfinity), bound("upper", kInfinity));
  Stream stream = streamOf(input);
  std::vector<double> values(static_cast<std::size_t>(input["count"].whole(0, kMostVariates)));
  for (double& value : values) {
    job.checkCancelled();
    value = distribution.draw(stream);
  }
  return Value::Record{{"values", std::move(values)}};
}

Value drawResponses(const Value& input, Job& job) {
  const Family& family = familyNamed(input["family"].text());
  const Cells cells(input, family);
  Stream stream = streamOf(input);
  std::vector<double> values(cells.size());
  for (std::size_t at = 0; at < values.size(); ++at) {
    job.checkCancelled();
    values[at] = family.simulate(cells[at], stream);
  }
  return Value::Record{{"values", std::move(values)}};
}

Value logDensities(const Value& input, Job& /*job*/) {
  const Family& family = familyNamed(input["family"].text());
  const Cells cells(input, family);
  const auto responses = input["responses"].array<double>();
  input["responses"].expect(responses.size() == cells.size(), "as many values as the predictor has");
  std::vector<double> values(cells.size());
  for (std::size_t at = 0; at < values.size(); ++at) values[at] = family.logDensity(responses[at], cells[at]);
  return Value::Record{{"values", std::move(values)}};
}

const RegisteredOperation variatesOperation{"drawVariates", drawVariates};
const RegisteredOperation responsesOperation{"drawResponses", drawResponses};
const RegisteredOperation densitiesOperation{"logDensities", logDensities};

}  // namespace
}  // namespace sympatry
