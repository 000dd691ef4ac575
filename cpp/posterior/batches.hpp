// Takes sites a batch at a time, and draws the scores of their new units, so that memory stays bounded.
#pragma once

#include <functional>

#include "posterior/cell_reader.hpp"
#include "support/job.hpp"

namespace sympatry::posterior {

// The fields `parameters`, `sites`, `seed` and `steps`, which every operation that visits sites takes.
struct Request {
  explicit Request(const Value& input);

  // The stream for the simulated responses at a site.
  [[nodiscard]] Stream responseStream(std::size_t site, std::size_t draw) const;

  Parameters parameters;
  Sites sites;
  Stream stream;
  int steps;          // of the sampler that conditions on Yc
  bool drawsInLanes;  // which is faster, but gives other numbers on another kind of CPU
};

using BatchVisitor = std::function<void(const PredictionInputs& inputs, std::span<const std::size_t> sites)>;

// Visits each of the sites from `first` up to `end` once. The batches do not depend on the number of threads,
// and no score depends on the batches.
void forEachBatch(const Request& request, std::size_t first, std::size_t end, Job& job,
                  const BatchVisitor& visit);

}  // namespace sympatry::posterior
