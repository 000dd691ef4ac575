// Geweke's (2004) chain on parameters and data together: a sweep given the responses, then fresh responses
// given the parameters. If every update is right, it keeps the prior times the likelihood.
#pragma once

#include <set>

#include "run/chain.hpp"
#include "tests/joint/definition.hpp"

namespace sympatry::testing {

Draw recordedDraw(Chain& chain);

class JointChain {
 public:
  // Ends warmed up. Responses that are gaps in the spec stay gaps.
  JointChain(Value spec, std::uint64_t seed, int warmup, const std::function<void(Chain&)>& alter);

  Chain& chain() { return chain_; }
  [[nodiscard]] std::vector<Index> factors();

  // Each gives the parameters, with the functions of them and of the data that `extend` adds.
  Draw step();
  Draw repeat(const std::string& update);  // several more runs of it, on the same responses
  Draw independentDraw(const Prior& prior);

  // Whether any repeat of it has changed a parameter.
  [[nodiscard]] bool hasMoved(const std::string& update) const { return movers_.contains(update); }

 private:
  struct Data {
    Matrix responses;
    Matrix epsilons;         // of the lognormal Poisson cells
    Matrix detections = {};  // visits × species
  };

  Data simulateData(const Cells& cells);
  Data simulateVisits(const Cells& cells);
  Draw observe();
  void extend(Draw& draw, const Cells& cells, const Data& data) const;
  void runOnce(const std::string& update);
  template <class Visit>
  void forEachResidual(const Visit& visit);

  Value spec_;
  Job job_;
  Model model_;
  Chain chain_;
  Stream stream_;
  int warmup_;
  Data data_;
  Cells cells_;  // at the present parameters
  std::set<std::string> movers_;
};

}  // namespace sympatry::testing
