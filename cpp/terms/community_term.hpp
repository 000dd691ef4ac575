// The random effect of classic HMSC, as √(v·c) · common[group] + √(v·(1 − c)) · own[group, species].
#pragma once

#include "priors/scale.hpp"
#include "terms/term.hpp"

namespace sympatry {

struct CommunityModel {
  CommunityModel(const Value& spec, const Tiling& tiling)
      : groups(spec["groups"].whole(1, 100000000)),
        groupOfSite(readIndices(spec["groupOfSite"], tiling.sites, groups)),
        variance(Distribution::read(spec["variance"], 0)) {}

  Index groups;
  std::vector<int> groupOfSite;
  Distribution variance;
};

class CommunityTerm final : public Term {
 public:
  // `offset` is the model's own, by cell, and may be empty.
  CommunityTerm(const CommunityModel& model, const Tiling& tiling, const Floats& offset, Stream& stream);

  [[nodiscard]] Matrix effects() const;  // groups × species
  // Draws the common part from its conditional, given the effects that the two parts are to add up to.
  void split(const Matrix& effects, Stream& stream);

  [[nodiscard]] Index columns() const override { return 0; }
  void publish(Predictor& predictor) override;
  void learn(Derivatives& curvatures, float rate) override;
  [[nodiscard]] Index dimension() const override { return common_.dimension() + own_.dimension(); }
  void begin(Job& job) override;
  void leap(Derivatives& gradients, Leap& leap) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override { return common_.logPrior() + own_.logPrior(); }
  void exchange(Archive& archive, Job& job) override;
  void record(Recorder& recorder) const override;

  Scale variance;  // v
  Scale share;     // c

 private:
  [[nodiscard]] double commonSd() const { return std::sqrt(variance.value() * share.value()); }
  [[nodiscard]] double ownSd() const { return std::sqrt(variance.value() * (1 - share.value())); }
  [[nodiscard]] FloatMatrix ontoGroups(const Floats& cells) const;

  const CommunityModel* model_;
  const Tiling* tiling_;
  const Floats* offset_;
  Field common_;
  Field own_;
  Floats cells_;
};

}  // namespace sympatry
