// The operations `prepare` and `advance`, as src/spec/sampling.ts describes them.
#include "run/chain.hpp"
#include "support/operation.hpp"

namespace sympatry {
namespace {

constexpr std::int64_t kLargestWhole = (std::int64_t{1} << 53) - 1;
constexpr std::int64_t kMostReserved = 10000;

Value prepare(const Value& input, Job& job) {
  return Value::Record{{"model", Value::handleTo(std::make_shared<const Model>(input["spec"], job))}};
}

Value describe(Recorder::Quantity& quantity) {
  const Eigen::Map<const Eigen::VectorXf> values(quantity.values.data(), std::ssize(quantity.values));
  require(values.allFinite(), "The draws of " + quantity.name +
                                  " overflowed. Scale the data, or give that parameter a narrower prior.");
  return Value::Record{{"name", quantity.name},
                       {"shape", Value::List(quantity.shape.begin(), quantity.shape.end())},
                       {"growsWithSites", quantity.growsWithSites},
                       {"count", quantity.count},
                       {"values", std::move(quantity.values)}};
}

Value advanceChain(const Model& model, const Value& input, const Value& given, Job& job) {
  const std::int64_t warmup = input["warmup"].whole(0, kLargestWhole);
  const std::int64_t until = input["until"].whole(0, kLargestWhole);
  const std::int64_t thin = input["thin"].whole(1, kLargestWhole);
  const std::int64_t siteThin = input["siteThin"].whole(1, kLargestWhole);
  Chain chain(model, input["seed"].whole(0, kLargestWhole), given["id"].whole(0, kLargestWhole), warmup);
  if (given.has("state")) chain.restore(given["state"].array<std::uint8_t>(), job);
  const auto drawsAhead = [&](std::int64_t every) {
    const auto by = [&](std::int64_t sweep) { return std::max<std::int64_t>(sweep - warmup, 0) / every; };
    return std::clamp<std::int64_t>(by(until) - by(chain.sweeps()), 0, kMostReserved);
  };
  Recorder recorder(drawsAhead(thin), drawsAhead(siteThin));
  while (chain.sweeps() < until) {
    chain.sweep(job);
    const std::int64_t sampled = chain.sweeps() - warmup;
    if (sampled <= 0 || sampled % thin != 0) continue;
    recorder.beginDraw(sampled % siteThin == 0);
    chain.state().record(recorder);
  }
  Value::List quantities;
  for (auto& quantity : recorder.quantities()) quantities.push_back(describe(quantity));
  Value::List factors;
  for (Index level = 0; level < model.namedLevels; ++level)
    factors.emplace_back(chain.state().levels[level]->factors());
  const StepTuning& step = chain.state().step;
  return Value::Record{{"state", chain.save(job)},
                       {"quantities", std::move(quantities)},
                       {"factors", std::move(factors)},
                       {"acceptance", step.acceptanceSum / std::max(step.steps, 1.0)},
                       {"divergences", step.divergences},
                       {"stepSize", std::exp(step.sizes.of(step.sizes.looksAhead).average)}};
}

Value advance(const Value& input, Job& job) {
  const auto model = input["model"].handle<Model>();
  const auto& given = input["chains"].list();
  Value::List chains(given.size());
  job.forEach(given.size(),
              [&](std::size_t at) { chains[at] = advanceChain(*model, input, given[at], job); });
  return Value::Record{{"chains", std::move(chains)}};
}

const RegisteredOperation kPrepare{"prepare", prepare};
const RegisteredOperation kAdvance{"advance", advance};

}  // namespace
}  // namespace sympatry
