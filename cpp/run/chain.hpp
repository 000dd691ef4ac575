// One Markov chain. Its random streams are keyed by seed, chain, sweep and update.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class Chain {
 public:
  Chain(const Model& model, std::uint64_t seed, std::uint64_t id, std::int64_t warmup);

  void sweep(Job& job);
  [[nodiscard]] std::int64_t sweeps() const { return sweeps_; }

  // A restored chain goes on exactly as the saved one would have.
  std::vector<std::uint8_t> save(Job& job);
  void restore(std::span<const std::uint8_t> bytes, Job& job);

  State& state() { return state_; }
  Updates& updates() { return updates_; }

 private:
  void exchange(Archive& archive, Job& job);

  Stream stream_;
  std::int64_t warmup_;
  std::int64_t sweeps_ = 0;
  State state_;
  Updates updates_;
};

}  // namespace sympatry
