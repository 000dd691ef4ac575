#include "tests/joint/geweke.hpp"

#include "tests/joint/joint_chain.hpp"
#include "tests/joint/measures.hpp"

namespace sympatry::testing {
namespace {

constexpr int kWarmup = 400;
constexpr int kPilotDraws = 300;
constexpr int kBatches = 80;
constexpr double kSuspect = 4.5;
constexpr double kConfirmed = 4;
constexpr int kConfirmingLength = 3;
// Draws are recorded in single precision, so an error below this is rounding.
constexpr double kLeastError = 1e-5;

Eigen::ArrayXd standardised(const Eigen::ArrayXd& gaps, const Eigen::ArrayXd& squaredErrors) {
  return gaps / squaredErrors.sqrt().max(kLeastError);
}

struct Round {
  std::map<std::string, Eigen::ArrayXd> scores;  // by comparison
  double fewestEffectiveDraws;
};

Round runRound(JointChain& chain, const Prior& prior, const Measures& measures, int sweeps) {
  Tally independent(measures.size());
  Tally dependent(measures.size());
  std::map<std::string, Tally> drifts;
  for (const Update& update : chain.chain().updates()) drifts.try_emplace(update.name, measures.size());
  auto turn = drifts.begin();
  for (int batch = 0; batch < kBatches; ++batch) {
    for (int sweep = 0; sweep < sweeps / kBatches; ++sweep) {
      independent.add(measures.of(chain.independentDraw(prior)));
      const Eigen::ArrayXd before = measures.of(chain.step());
      dependent.add(before);
      turn->second.add(measures.of(chain.repeat(turn->first)) - before);
      if (++turn == drifts.end()) turn = drifts.begin();
    }
    independent.endBatch();
    dependent.endBatch();
    for (auto& [name, drift] : drifts) drift.endBatch();
  }
  const double floor = kLeastError * kLeastError;
  Round round{
      {}, sweeps * ((independent.squaredError() + floor) / (dependent.squaredError() + floor)).minCoeff()};
  round.scores["prior"] = standardised(dependent.mean() - independent.mean(),
                                       dependent.squaredError() + independent.squaredError());
  for (const auto& [name, drift] : drifts)
    round.scores[name] = standardised(drift.mean(), drift.squaredError());
  return round;
}

}  // namespace

Verdict testJointly(const Value& spec, int sweeps, std::uint64_t seed,
                    const std::function<void(Chain&)>& alter) {
  JointChain chain(spec, seed, kWarmup, alter);
  const Prior prior(spec, chain.factors());
  std::vector<Draw> pilot(kPilotDraws);
  for (Draw& draw : pilot) draw = chain.independentDraw(prior);
  const Measures measures(pilot);

  const Round first = runRound(chain, prior, measures, sweeps);
  Verdict verdict{{}, {}, first.fewestEffectiveDraws};
  std::optional<Round> second;
  // One long stay in the prior's tail spoils a round's count, so that too needs confirming.
  if (first.fewestEffectiveDraws < kLeastEffectiveDraws) {
    second = runRound(chain, prior, measures, kConfirmingLength * sweeps);
    verdict.fewestEffectiveDraws = second->fewestEffectiveDraws;
  }
  for (const auto& [name, scores] : first.scores) {
    if (name != "prior" && !chain.hasMoved(name)) verdict.idleUpdates.insert(name);
    const auto isSuspect = scores.abs() > kSuspect;
    if (!isSuspect.any()) continue;
    if (!second) second = runRound(chain, prior, measures, kConfirmingLength * sweeps);
    const Eigen::ArrayXd& again = second->scores.at(name);
    const Eigen::ArrayXd agreement = isSuspect.select(again * scores.sign(), 0);
    const Index worst = std::max_element(agreement.begin(), agreement.end()) - agreement.begin();
    if (agreement[worst] < kConfirmed) continue;
    verdict.faults.push_back(name + ": " + measures.name(worst) + " has z = " +
                             std::to_string(scores[worst]) + ", then " + std::to_string(again[worst]));
  }
  return verdict;
}

}  // namespace sympatry::testing
