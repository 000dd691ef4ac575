// Factors by site can stand in for a family's own noise. The two then form a ridge, which a chain follows
// slowly if it draws each given the other. This term adds nothing to the predictor, but moves the dispersions
// in the Hamiltonian step, on the log scale. A scale that they share moves too, and each follows it by the
// share of its precision that is the prior's.
#pragma once

#include "model/family_state.hpp"
#include "terms/term.hpp"

namespace sympatry {

class DispersionTerm final : public Term {
 public:
  explicit DispersionTerm(FamilyState& families);

  [[nodiscard]] Index columns() const override { return 0; }
  void publish(Predictor& /*predictor*/) override {}
  void learn(Derivatives& /*curvatures*/, float /*rate*/) override {}
  [[nodiscard]] Index dimension() const override { return padded(std::ssize(members_) + std::ssize(pools_)); }
  void begin(Job& job) override;
  void leap(Derivatives& gradients, Leap& leap) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& /*archive*/, Job& /*job*/) override {}
  void record(Recorder& /*recorder*/) const override {}

 private:
  struct Member {
    Index species;
    ParameterValues* values;
    Distribution prior;
    int pool;  // −1 for none
    double saved = 0;
    double step = 0;
    double priorShare = 0;

    [[nodiscard]] double& value() const { return values->constants[species]; }
  };
  struct Pool {
    SharedScale* scale;
    double saved = 0;
    double step = 0;
    double change = 0;
  };

  [[nodiscard]] double relative(const Member& member) const {
    return member.pool < 0 ? member.value() : member.value() / pools_[member.pool].scale->value;
  }

  std::vector<Member> members_;
  std::vector<Pool> pools_;
};

}  // namespace sympatry
