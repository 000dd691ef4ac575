#include "run/chain.hpp"

namespace sympatry {

Chain::Chain(const Model& model, std::uint64_t seed, std::uint64_t id, std::int64_t warmup)
    : stream_(Stream(seed).branch(id)), warmup_(warmup), state_(model, stream_.branch(0)) {
  for (const auto add : kUpdateKinds) add(state_, updates_);
}

void Chain::sweep(Job& job) {
  const Stream streams = stream_.branch(++sweeps_);
  // A restored chain has no memory of the likelihood, so no sweep may rely on one.
  state_.forgetFit();
  if (sweeps_ == 1) {
    for (std::size_t position = 0; position < state_.levels.size(); ++position)
      state_.levels[position]->scores().start(stream_.branch(0).branch(position), job);
    require(state_.fit(job).allFinite(),
            "The likelihood overflows at the starting values. Scale the responses, covariates and offsets.");
  }
  for (std::size_t position = 0; position < updates_.size(); ++position) {
    job.checkCancelled();
    Sweep sweep{sweeps_, warmup_, streams.branch(position), job};
    updates_[position].run(sweep);
  }
}

void Chain::exchange(Archive& archive, Job& job) {
  archive.whole(archive.version, 1, kStateVersion);
  auto sweeps = static_cast<double>(sweeps_);
  archive.number(sweeps);
  archive.check(sweeps >= 0 && sweeps < 0x1p53);
  sweeps_ = static_cast<std::int64_t>(sweeps);
  state_.exchange(archive, job);
}

std::vector<std::uint8_t> Chain::save(Job& job) {
  Archive archive;
  exchange(archive, job);
  return archive.takeBytes();
}

void Chain::restore(std::span<const std::uint8_t> bytes, Job& job) {
  Archive archive(bytes);
  exchange(archive, job);
  archive.finish();
}

}  // namespace sympatry
