// The lognormal Poisson's ε in each cell, given its count and linear predictor.
#include "updates/update.hpp"

namespace sympatry {

void addResiduals(State& state, Updates& updates) {
  if (state.families.residuals.empty()) return;
  updates.push_back({"residuals", [&state](Sweep& sweep) {
                       state.publish();
                       state.likelihood.refreshResiduals(sweep.stream, sweep.job);
                       state.forgetFit();
                     }});
}

}  // namespace sympatry
