// The joint-distribution test. It makes two kinds of comparison, each over all the measures:
//   the chain against independent draws from the prior and the likelihood;
//   for each update, the chain just before and just after some extra runs of that update alone. A wrong
//   update drifts there even if the others mend most of its harm.
// With so many comparisons some look odd by chance, so a fault is one that a longer run confirms.
#pragma once

#include <functional>
#include <set>

#include "support/value.hpp"

namespace sympatry {
class Chain;
}

namespace sympatry::testing {

// With fewer, a chain that hardly moved would pass.
constexpr double kLeastEffectiveDraws = 100;

struct Verdict {
  std::vector<std::string> faults;    // each begins with "prior" or an update's name; the worst of each only
  std::set<std::string> idleUpdates;  // those that never changed a thing
  double fewestEffectiveDraws = 0;    // of any measure
};

// `alter` may change the chain's updates before it starts.
Verdict testJointly(const Value& spec, int sweeps, std::uint64_t seed,
                    const std::function<void(Chain&)>& alter = {});

}  // namespace sympatry::testing
