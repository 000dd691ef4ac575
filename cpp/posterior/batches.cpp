#include "posterior/batches.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "posterior/conditioning.hpp"
#include "posterior/kriging.hpp"
#include "posterior/score_prior.hpp"

namespace sympatry::posterior {
namespace {

constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
constexpr std::size_t kScoresPerBatch = std::size_t{1} << 22;
// Progress is reported by batch, so one ends after about a second's work, if it has sites for every thread.
constexpr std::size_t kCellsPerBatch = std::size_t{1} << 25;
constexpr std::size_t kSitesForAllThreads = 256;
constexpr std::size_t kDrawsPerTask = 64;

enum StreamUse : std::uint8_t { kResponses, kScores };

// Sites, in groups that must be conditioned together because new units link them.
struct Groups {
  std::vector<std::size_t> sites;
  std::vector<std::size_t> ends;
};

Groups linkedSites(const Request& request, std::size_t first, std::size_t end) {
  Groups groups;
  groups.sites.resize(end - first);
  std::iota(groups.sites.begin(), groups.sites.end(), first);
  std::vector<std::size_t> leader = groups.sites;
  const auto leaderOf = [&](std::size_t site) {
    while (leader[site - first] != site) site = leader[site - first] = leader[leader[site - first] - first];
    return site;
  };
  for (std::size_t r = 0; r < request.sites.units.size() && !request.sites.observed.empty(); ++r) {
    const std::size_t fitted = request.parameters.effects[r].units;
    std::vector<std::size_t> siteOfUnit(request.sites.units[r].keys.size(), kNone);
    for (const std::size_t site : groups.sites) {
      const std::size_t unit = request.sites.units[r].unitOf(site);
      if (unit < fitted) continue;
      std::size_t& other = siteOfUnit[unit - fitted];
      if (other == kNone) other = site;
      const std::size_t root = leaderOf(other);
      leader[leaderOf(site) - first] = root;
    }
  }
  for (const std::size_t site : groups.sites) leader[site - first] = leaderOf(site);
  std::stable_sort(groups.sites.begin(), groups.sites.end(),
                   [&](std::size_t a, std::size_t b) { return leader[a - first] < leader[b - first]; });
  for (std::size_t at = 1; at <= groups.sites.size(); ++at) {
    if (at == groups.sites.size() ||
        leader[groups.sites[at] - first] != leader[groups.sites[at - 1] - first]) {
      groups.ends.push_back(at);
    }
  }
  return groups;
}

class Batch {
 public:
  explicit Batch(const Request& request)
      : request_(request),
        inputs_{request.parameters, request.sites, {}},
        mostSites_(std::max(
            kSitesForAllThreads,
            kCellsPerBatch / cellCount({request.parameters.draws, request.parameters.species.size()}))) {
    for (std::size_t r = 0; r < request.sites.units.size(); ++r) {
      const RandomEffect& effect = request.parameters.effects[r];
      NewScores& scores = inputs_.newScores.emplace_back();
      scores.draws = request.parameters.draws;
      scores.width = effect.width;
      scores.slotOf.assign(request.sites.units[r].keys.size(), kNone);
      priors_.emplace_back(effect.scorePrior);
      sharedVariates_.emplace_back();
      // A batch factorises the Full process anew, which pays only with as many new units as fitted ones.
      if (krigingFactorisesAllUnits(effect)) {
        capacity_ = std::max(capacity_, cellCount({scores.draws, effect.width, effect.units}));
        mostSites_ = std::max(mostSites_, effect.units);
      }
    }
  }

  [[nodiscard]] bool isFull(std::size_t sites) const { return size_ >= capacity_ || sites >= mostSites_; }

  void add(std::span<const std::size_t> sites) {
    LinkedGroup group{.sites = sites, .units = {}};
    for (const std::size_t site : sites) {
      for (std::size_t r = 0; r < inputs_.newScores.size(); ++r) {
        NewScores& scores = inputs_.newScores[r];
        const std::size_t unit = request_.sites.units[r].unitOf(site);
        const RandomEffect& effect = request_.parameters.effects[r];
        if (unit < effect.units) {
          require(effect.width == 0 || !effect.scores.empty(), "The scores of the fitted units are missing.");
        } else if (std::size_t& slot = scores.slotOf[unit - effect.units]; slot == kNone) {
          slot = scores.units.size();
          scores.units.push_back(unit - effect.units);
          group.units.push_back({r, slot});
          size_ += scores.draws * scores.width;
        }
      }
    }
    if (!group.units.empty()) groups_.push_back(std::move(group));
  }

  const PredictionInputs& drawScores(Job& job) {
    for (std::size_t r = 0; r < inputs_.newScores.size(); ++r) {
      NewScores& scores = inputs_.newScores[r];
      fillScores(scores.values, cellCount({scores.units.size(), scores.draws, scores.width}), 0.0F);
      krige(request_.parameters.effects[r], request_.sites.units[r], scores, job);
      const auto keys = request_.sites.units[r].keys;
      const bool isOneKey = std::ranges::adjacent_find(keys, std::not_equal_to()) == keys.end();
      if (isOneKey && !scores.units.empty()) sharedVariates_[r] = variatesOf({r, 0}, 0, scores.draws);
    }
    const std::size_t draws = request_.parameters.draws;
    const std::size_t parts =
        request_.sites.observed.empty() ? 1 : (draws + kDrawsPerTask - 1) / kDrawsPerTask;
    job.forEach(groups_.size() * parts, [&](std::size_t task) {
      const std::size_t part = task % parts;
      drawGroup(groups_[task / parts], draws * part / parts, draws * (part + 1) / parts, job);
    });
    return inputs_;
  }

  void clear() {
    for (NewScores& scores : inputs_.newScores) {
      for (const std::size_t unit : scores.units) scores.slotOf[unit] = kNone;
      scores.units.clear();
    }
    groups_.clear();
    size_ = 0;
  }

 private:
  [[nodiscard]] Stream streamOf(const NewUnit& unit) const {
    const double key =
        request_.sites.units[unit.effect].keys[inputs_.newScores[unit.effect].units[unit.slot]];
    return request_.stream.branch(kScores).branch(unit.effect).branch(static_cast<std::uint64_t>(key));
  }

  [[nodiscard]] bool hasObservations(const LinkedGroup& group) const {
    const Columns& observed = request_.sites.observed;
    return std::any_of(group.sites.begin(), group.sites.end(), [&](std::size_t site) {
      for (std::size_t j = 0; j < observed.columns; ++j) {
        if (!std::isnan(observed(site, j))) return true;
      }
      return false;
    });
  }

  void drawGroup(const LinkedGroup& group, std::size_t firstDraw, std::size_t endDraw, const Job& job) {
    job.checkCancelled();
    if (request_.sites.isTypical) return;
    if (hasObservations(group)) {
      drawConditional(inputs_, group, priors_,
                      {firstDraw, endDraw, request_.steps, streamOf(group.units.front())}, job);
      return;
    }
    for (const NewUnit& unit : group.units) {
      NewScores& scores = inputs_.newScores[unit.effect];
      const std::vector<float>& shared = sharedVariates_[unit.effect];
      const std::vector<float> own =
          shared.empty() ? variatesOf(unit, firstDraw, endDraw) : std::vector<float>();
      const float* variate = shared.empty() ? own.data() : shared.data() + firstDraw * scores.width;
      for (std::size_t at = scores.at(unit.slot, firstDraw); at < scores.at(unit.slot, endDraw); ++at)
        scores.values[at] += scores.spread(at) * *variate++;
    }
  }

  // [draw, factor], from the prior.
  [[nodiscard]] std::vector<float> variatesOf(const NewUnit& unit, std::size_t firstDraw,
                                              std::size_t endDraw) const {
    const std::size_t width = inputs_.newScores[unit.effect].width;
    const ScorePrior& prior = priors_[unit.effect];
    const Stream unitStream = streamOf(unit);
    std::vector<float> variates((endDraw - firstDraw) * width);
    if (request_.drawsInLanes && prior.isStandardNormal()) {
      unitStream.branch(firstDraw).fillNormal(variates.data(), variates.size());
      return variates;
    }
    for (std::size_t draw = firstDraw; draw < endDraw; ++draw) {
      Stream stream = unitStream.branch(draw);
      for (std::size_t k = 0; k < width; ++k)
        variates[(draw - firstDraw) * width + k] = static_cast<float>(prior.draw(stream));
    }
    return variates;
  }

  const Request& request_;
  PredictionInputs inputs_;
  std::size_t mostSites_;
  std::vector<ScorePrior> priors_;
  std::vector<std::vector<float>> sharedVariates_;  // by effect, where all its new units have one stream
  std::vector<LinkedGroup> groups_;
  std::size_t size_ = 0;
  std::size_t capacity_ = kScoresPerBatch;
};

}  // namespace

Request::Request(const Value& input)
    : parameters(input["parameters"]),
      sites(input["sites"], parameters),
      stream(static_cast<std::uint64_t>(input["seed"].whole(0, std::int64_t{1} << 53))),
      steps(input["steps"].count(1)),
      drawsInLanes(input.has("drawsInLanes") && input["drawsInLanes"].flag()) {}

Stream Request::responseStream(std::size_t site, std::size_t draw) const {
  return stream.branch(kResponses).branch(sites.firstRow + site).branch(draw);
}

void forEachBatch(const Request& request, std::size_t first, std::size_t end, Job& job,
                  const BatchVisitor& visit) {
  const Groups groups = linkedSites(request, first, end);
  const std::span<const std::size_t> sites = groups.sites;
  Batch batch(request);
  std::size_t batchStart = 0;
  std::size_t groupStart = 0;
  for (const std::size_t groupEnd : groups.ends) {
    batch.add(sites.subspan(groupStart, groupEnd - groupStart));
    groupStart = groupEnd;
    if (!batch.isFull(groupEnd - batchStart) && groupEnd < sites.size()) continue;
    visit(batch.drawScores(job), sites.subspan(batchStart, groupEnd - batchStart));
    job.reportProgress(static_cast<double>(groupEnd) / static_cast<double>(sites.size()));
    batch.clear();
    batchStart = groupEnd;
  }
}

}  // namespace sympatry::posterior
