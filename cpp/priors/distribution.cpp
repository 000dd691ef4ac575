#include "priors/distribution.hpp"

namespace sympatry {
namespace {

using Kind = Distribution::Kind;

struct Signature {
  const char* name;
  Kind kind;
  const char* parameters;  // a letter each: real or positive
};

constexpr std::array<Signature, 11> kSignatures{{
    {"normal", Kind::Normal, "rp"},
    {"student_t", Kind::StudentT, "prp"},
    {"cauchy", Kind::Cauchy, "rp"},
    {"double_exponential", Kind::DoubleExponential, "rp"},
    {"logistic", Kind::Logistic, "rp"},
    {"uniform", Kind::Uniform, "rr"},
    {"lognormal", Kind::Lognormal, "rp"},
    {"exponential", Kind::Exponential, "p"},
    {"gamma", Kind::Gamma, "pp"},
    {"inv_gamma", Kind::InvGamma, "pp"},
    {"beta", Kind::Beta, "pp"},
}};

}  // namespace

Distribution::Distribution(Kind kind, std::array<double, 3> parameters, double lower, double upper)
    : kind_(kind), parameters_(parameters), lower_(lower), upper_(upper) {
  if (kind >= Kind::Uniform) lower_ = std::max(lower_, kind == Kind::Uniform ? parameters[0] : 0);
  if (kind == Kind::Uniform) upper_ = std::min(upper_, parameters[1]);
  if (kind == Kind::Beta) upper_ = std::min(upper_, 1.0);
  require(lower_ < upper_, "A prior has no mass in the range of its quantity.");
  describe();
}

Distribution Distribution::read(const Value& spec, double lower, double upper) {
  for (const auto& [name, kind, letters] : kSignatures) {
    if (spec["name"].text() != name) continue;
    const auto& given = spec["parameters"].list();
    spec["parameters"].expect(given.size() == std::char_traits<char>::length(letters),
                              "as many as the distribution has");
    std::array<double, 3> parameters{};
    for (std::size_t at = 0; at < given.size(); ++at)
      parameters[at] = letters[at] == 'p' ? given[at].positive() : given[at].number();
    return {kind, parameters, lower, upper};
  }
  throw InputError("The core has no distribution named " + spec["name"].text() + ".");
}

void Distribution::describe() {
  const auto [a, b, c] = parameters_;
  const auto resembles = [&](double centre, double spread) {
    centre_ = centre;
    spread_ = spread;
  };
  switch (kind_) {
    case Kind::Normal:
      return resembles(a, b);
    case Kind::StudentT:
      return resembles(b, c * std::sqrt((a + 3) / (a + 1)));
    case Kind::Cauchy:
    case Kind::DoubleExponential:
      return resembles(a, b * std::numbers::sqrt2);
    case Kind::Logistic:
      return resembles(a, b * std::numbers::sqrt3);
    case Kind::Uniform:
      return resembles((a + b) / 2, (b - a) / 2);
    case Kind::Lognormal:
      return resembles(std::exp(a), std::exp(a) * b * (1 + b));
    case Kind::Exponential:
      return resembles(1 / a, 1 / a);
    case Kind::Gamma:
      return resembles(a / b, std::sqrt(a) / b);
    case Kind::InvGamma:
      return resembles(b / a, b / a * (1 / std::sqrt(a) + 2 / a));
    case Kind::Beta:
      return resembles(a / (a + b), std::sqrt(a * b / (a + b + 1)) / (a + b));
  }
}

double Distribution::logDensity(double x) const {
  if (!contains(x)) return -kInfinity;
  const auto [a, b, c] = parameters_;
  switch (kind_) {
    case Kind::Normal:
      return -square((x - a) / b) / 2;
    case Kind::StudentT:
      return -(a + 1) / 2 * std::log1p(square((x - b) / c) / a);
    case Kind::Cauchy:
      return -std::log1p(square((x - a) / b));
    case Kind::DoubleExponential:
      return -std::abs(x - a) / b;
    case Kind::Logistic:
      return (x - a) / b - 2 * softplus((x - a) / b);
    case Kind::Uniform:
      return 0;
    case Kind::Lognormal:
      return -std::log(x) - square((std::log(x) - a) / b) / 2;
    case Kind::Exponential:
      return -a * x;
    case Kind::Gamma:
      return (a - 1) * std::log(x) - b * x;
    case Kind::InvGamma:
      return -(a + 1) * std::log(x) - b / x;
    case Kind::Beta:
      break;
  }
  return (a - 1) * std::log(x) + (b - 1) * std::log1p(-x);
}

double Distribution::score(double x) const {
  const auto [a, b, c] = parameters_;
  switch (kind_) {
    case Kind::Normal:
      return (a - x) / (b * b);
    case Kind::StudentT:
      return (a + 1) * (b - x) / (a * c * c + square(x - b));
    case Kind::Cauchy:
      return 2 * (a - x) / (b * b + square(x - a));
    case Kind::DoubleExponential:
      return (x < a ? 1 : -1) / b;
    case Kind::Logistic:
      return (1 - 2 * logistic((x - a) / b)) / b;
    case Kind::Uniform:
      return 0;
    case Kind::Lognormal:
      return -(1 + (std::log(x) - a) / (b * b)) / x;
    case Kind::Exponential:
      return -a;
    case Kind::Gamma:
      return (a - 1) / x - b;
    case Kind::InvGamma:
      return (b / x - a - 1) / x;
    case Kind::Beta:
      break;
  }
  return (a - 1) / x - (b - 1) / (1 - x);
}

double Distribution::drawUntruncated(Stream& stream) const {
  const auto [a, b, c] = parameters_;
  switch (kind_) {
    case Kind::Normal:
      return a + b * stream.normal();
    case Kind::StudentT: {
      const double precision = stream.gamma(a / 2) / (a / 2);
      return b + c * stream.normal() / std::sqrt(precision);
    }
    case Kind::Cauchy:
      return a + b * std::tan(std::numbers::pi * (stream.uniform() - 0.5));
    case Kind::DoubleExponential: {
      const double u = 2 * stream.uniform() - 1;
      return a + b * std::copysign(std::log(std::abs(u)), u);
    }
    case Kind::Logistic:
      return a + b * logit(stream.uniform());
    case Kind::Uniform:
      return lower_ + (upper_ - lower_) * stream.uniform();
    case Kind::Lognormal:
      return std::exp(a + b * stream.normal());
    case Kind::Exponential:
      return -std::log(stream.uniform()) / a;
    case Kind::Gamma:
      return stream.gamma(a) / b;
    case Kind::InvGamma:
      return b / stream.gamma(a);
    case Kind::Beta:
      break;
  }
  const double first = stream.gamma(a);
  return first / (first + stream.gamma(b));
}

double Distribution::draw(Stream& stream) const {
  for (int attempt = 0; attempt < 1000000; ++attempt) {
    const double x = drawUntruncated(stream);
    if (contains(x)) return x;
  }
  throw InputError("A prior has next to no mass in the range of its quantity. Move it towards that range.");
}

double Distribution::inside(double wanted) const {
  const double near = std::clamp(wanted, centre_ - 2.5 * spread_, centre_ + 2.5 * spread_);
  if (!isBounded()) return near;
  const double margin = 0.05 * std::min({spread_, upper_ - lower_, 1.0});
  return std::clamp(near, lower_ + margin, upper_ - margin);
}

Distribution::Mapped Distribution::fromFree(double free) const {
  if (!isBounded()) return {free, 1, 0, 0};
  if (upper_ == kInfinity) {
    const double excess = std::exp(free);
    return {lower_ + excess, excess, free, 1};
  }
  const double share = logistic(free);
  const double slope = (upper_ - lower_) * share * logistic(-free);
  return {lower_ + (upper_ - lower_) * share, slope, std::log(slope), 1 - 2 * share};
}

double Distribution::toFree(double value) const {
  if (!isBounded()) return value;
  return std::log(value - lower_) - (upper_ == kInfinity ? 0 : std::log(upper_ - value));
}

double Distribution::logFreeDensity(double free) const {
  const Mapped mapped = fromFree(free);
  return logDensity(mapped.value) + mapped.logSlope;
}

double Distribution::freePrecision() const {
  if (!isBounded()) return 1 / square(spread_);
  if (kind_ == Kind::Lognormal) return 1 / square(parameters_[1]);
  if (kind_ == Kind::InvGamma) return parameters_[0] + 0.5;
  return square(fromFree(toFree(inside(centre_))).slope / spread_) + 0.5;
}

}  // namespace sympatry
