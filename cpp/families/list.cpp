// The list of families.
#include "families/beta_binomial.hpp"
#include "families/binomial.hpp"
#include "families/gamma.hpp"
#include "families/hurdle.hpp"
#include "families/lognormal.hpp"
#include "families/lognormal_poisson.hpp"
#include "families/negative_binomial.hpp"
#include "families/normal.hpp"
#include "families/occupancy.hpp"
#include "families/ordered_beta.hpp"
#include "families/ordinal.hpp"
#include "families/probit.hpp"
#include "families/tweedie.hpp"
#include "families/zero_inflated.hpp"
#include "support/error.hpp"

namespace sympatry {
namespace {

template <class Kind, class... Arguments>
const Family* listed(Arguments... arguments) {
  static const Kind family(arguments...);
  require(std::ssize(family.parameters) <= kMostParameters,
          "A family has more parameters than the sampler has room for.");
  return &family;
}

}  // namespace

std::span<const Family* const> allFamilies() {
  static const std::array kFamilies{
      listed<Normal<NormalSpread::Variance>>("normal"),
      listed<Normal<NormalSpread::Sd>>("gaussian"),
      listed<Probit>(),
      listed<Binomial>(),
      listed<Poisson>(),
      listed<LognormalPoisson>(),
      listed<NegBinomial>(),
      listed<ZeroInflated<Poisson>>(),
      listed<ZeroInflated<NegBinomial>>(),
      listed<Ordinal>(),
      listed<Beta>(),
      listed<OrderedBeta>(),
      listed<BetaBinomial>(),
      listed<Gamma>(),
      listed<Lognormal>(),
      listed<Tweedie>(),
      listed<Hurdle<Gamma>>(),
      listed<Hurdle<Lognormal>>(),
      listed<Hurdle<Beta>>(),
      listed<Hurdle<Truncated<Poisson>>>(),
      listed<Hurdle<Truncated<NegBinomial>>>(),
      listed<Occupancy>(),
  };
  return kFamilies;
}

const Family& familyNamed(const std::string& name) {
  for (const Family* family : allFamilies()) {
    if (family->name == name) return *family;
  }
  throw InputError("The core has no family named " + name + ".");
}

}  // namespace sympatry
