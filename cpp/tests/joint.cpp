// Joint-distribution tests of the sampler. joint/geweke.hpp has the method.
#include "random/steps.hpp"
#include "tests/joint/geweke.hpp"
#include "tests/joint/joint_chain.hpp"
#include "tests/joint/scenarios.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

constexpr int kSweeps = 16000;
constexpr std::uint64_t kSeed = 1;

void checkJointly(const Scenarios& scenarios, int sweeps = kSweeps) {
  for (const auto& [name, spec] : scenarios) {
    Verdict verdict = testJointly(spec, sweeps, kSeed);
    const auto report = [prefix = name + ": "](bool holds, const std::string& what) {
      CHECK_MESSAGE(holds, prefix + what);
    };
    for (const std::string& fault : verdict.faults) report(false, fault);
    report(verdict.fewestEffectiveDraws > kLeastEffectiveDraws,
           "only " + std::to_string(verdict.fewestEffectiveDraws) + " effective draws");
    verdict.idleUpdates.erase("factor adaptation");  // which is for warm-up only
    for (const std::string& update : verdict.idleUpdates) report(false, update + " never moves");
  }
}

Scenarios allScenarios() {
  Scenarios all;
  for (const auto group : {hmscFamilies, hmscNiches, hmscLevels, hmscSpace, hmscAnchors, exchangeableLevels,
                           classicModels, jsdmFamilies, jsdmPriors, pooledFamilies, measuredFamilies,
                           hurdleModels, occupancyModels, spaceWithTime, curves, randomSlopes}) {
    for (Scenario& scenario : group()) all.push_back(std::move(scenario));
  }
  return all;
}

TEST_CASE("hmsc's families keep the joint distribution (slow)") { checkJointly(hmscFamilies()); }
TEST_CASE("traits, phylogeny, selection and reduced rank keep the joint distribution (slow)") {
  checkJointly(hmscNiches());
}
TEST_CASE("nested and crossed levels keep the joint distribution (slow)") { checkJointly(hmscLevels()); }
TEST_CASE("spatial levels keep the joint distribution (slow)") { checkJointly(hmscSpace()); }
TEST_CASE("factors that change their anchor keep the joint distribution (slow)") {
  checkJointly(hmscAnchors(), 4 * kSweeps);  // a wrong weight for the anchor takes this long to show
}
TEST_CASE("exchangeable factors keep the joint distribution (slow)") { checkJointly(exchangeableLevels()); }
TEST_CASE("hurdles keep the joint distribution (slow)") { checkJointly(hurdleModels()); }
TEST_CASE("occupancy keeps the joint distribution (slow)") { checkJointly(occupancyModels()); }
TEST_CASE("random slopes keep the joint distribution (slow)") { checkJointly(randomSlopes()); }

TEST_CASE("curves keep the joint distribution (slow)") { checkJointly(curves()); }

TEST_CASE("fields that change with time keep the joint distribution (slow)") {
  checkJointly(spaceWithTime());
}

TEST_CASE("the classic models keep the joint distribution (slow)") { checkJointly(classicModels()); }
TEST_CASE("jsdm's families keep the joint distribution under each method (slow)") {
  checkJointly(jsdmFamilies());
}
TEST_CASE("priors other than the standard normal keep the joint distribution (slow)") {
  checkJointly(jsdmPriors());
}
TEST_CASE("pooled family parameters and standardised responses keep the joint distribution (slow)") {
  checkJointly(pooledFamilies());
}
TEST_CASE("cover, biomass and classes keep the joint distribution (slow)") {
  checkJointly(measuredFamilies());
}

// A random walk on the log of RandomVar.
Verdict testWalk(bool hasJacobian) {
  return testJointly(classicModels()[0].spec, kSweeps, kSeed, [=](Chain& chain) {
    const auto walk = [=, &state = chain.state()](Sweep& sweep) {
      state.fit(sweep.job);
      Scale& scale = state.community->variance;
      const auto logPrior = [&] {
        return scale.prior.logDensity(scale.value()) + (hasJacobian ? scale.free : 0);
      };
      const double before = scale.free;
      const double priorBefore = logPrior();
      scale.free += 0.2 * walkStep(sweep.stream);
      state.keepIfAccepted(
          *state.community, logPrior() - priorBefore, [&] { scale.free = before; }, sweep.stream, sweep.job);
    };
    chain.updates().push_back({"walk", walk});
  });
}

TEST_CASE("an update that forgets its Jacobian is caught and named (slow)") {
  CHECK(testWalk(true).faults.empty());
  CHECK(std::ranges::any_of(testWalk(false).faults,
                            [](const std::string& fault) { return fault.starts_with("walk: "); }));
}

TEST_CASE("every kind of update has a scenario") {
  std::array<Updates, kUpdateKinds.size()> added;
  for (const auto& [name, spec] : allScenarios()) {
    Job job;
    const Model model(spec, job);
    State state(model, Stream(kSeed));
    for (std::size_t kind = 0; kind < added.size(); ++kind) kUpdateKinds[kind](state, added[kind]);
  }
  std::set<std::string> names;
  for (std::size_t kind = 0; kind < added.size(); ++kind) {
    CHECK_MESSAGE(!added[kind].empty(), "no scenario runs kUpdateKinds[" + std::to_string(kind) + "]");
    for (const Update& update : added[kind]) names.insert(update.name);
  }
  // These share a kind with another update, which suits other models.
  for (const char* name :
       {"normal dispersions", "family walk", "unique variances", "diagonal trade", "centred pooled scale",
        "non-centred pooled scale", "own parameters", "noise cycles", "shared family reflection"})
    CHECK_MESSAGE(names.contains(name), name);
}

TEST_CASE("every family has a scenario that estimates all its parameters") {
  std::set<const Family*> tested;
  for (const auto& [name, spec] : allScenarios()) {
    const Observations observations(spec);
    for (const Species& species : observations.species) {
      const auto isEstimated = [](const FamilyParameter& given) {
        return given.kind == FamilyParameter::Kind::Estimated || given.kind == FamilyParameter::Kind::Shared;
      };
      if (std::ranges::all_of(species.parameters, isEstimated)) tested.insert(species.family);
    }
  }
  for (const Family* family : allFamilies()) CHECK_MESSAGE(tested.contains(family), family->name);
}

TEST_CASE("every scenario runs, and records the quantities of its model") {
  for (const auto& [name, spec] : allScenarios()) {
    JointChain joint(spec, kSeed, 25, {});
    const Draw expected = joint.independentDraw(Prior(spec, joint.factors()));
    for (const Update& update : joint.chain().updates()) {
      const auto isAlike = [](const auto& drawn, const auto& wanted) {
        return drawn.first == wanted.first && drawn.second.size() == wanted.second.size() &&
               drawn.second.allFinite();
      };
      CHECK_MESSAGE(std::ranges::equal(joint.repeat(update.name), expected, isAlike),
                    name + ", after " + update.name);
    }
  }
}

TEST_CASE("a chain that is saved and restored at every sweep gives the same draws") {
  constexpr int kWarmup = 30;
  for (const auto& [name, spec] : allScenarios()) {
    Job job;
    const Model model(spec, job);
    Chain unbroken(model, kSeed, 3, kWarmup);
    std::vector<std::uint8_t> saved = unbroken.save(job);
    while (unbroken.sweeps() < kWarmup + 5) {
      Chain restored(model, kSeed, 3, kWarmup);
      restored.restore(saved, job);
      restored.sweep(job);
      saved = restored.save(job);
      unbroken.sweep(job);
      REQUIRE(CHECK_MESSAGE(saved == unbroken.save(job) && recordedDraw(restored) == recordedDraw(unbroken),
                            name));
    }
  }
}

}  // namespace
}  // namespace sympatry::testing
