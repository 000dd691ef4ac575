// The ε in each cell of a family that has them, given its response and linear predictor.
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
