// Builds the plain data of src/spec/spec.ts.
#pragma once

#include "support/value.hpp"

namespace sympatry::testing {

using Fields = Value::Record;

// `base`, with these fields added or replaced.
Value with(Value base, const Fields& fields);

inline Value reals(std::vector<double> values) { return values; }
inline Value wholes(std::vector<std::int32_t> values) { return values; }
Value matrix(int rows, int columns, std::vector<double> cells);  // column by column
Value filled(int rows, int columns, double cell);
Value scattered(int rows, int columns, int seed, double sd = 1);  // normal cells
Value withIntercept(int rows, int columns, int seed, double sd = 1);
// scale · correlation^|i − j|
Value banded(int size, double scale, double correlation = 0);

Value distribution(const char* name, std::initializer_list<double> parameters);
inline Value normal(double mean, double sd) { return distribution("normal", {mean, sd}); }
inline Value fixedAt(double value) { return Fields{{"kind", "fixed"}, {"value", value}}; }
inline Value estimated(const Value& prior) { return Fields{{"kind", "estimated"}, {"prior", prior}}; }
inline Value byCovariates(const Value& prior) { return Fields{{"kind", "covariate"}, {"prior", prior}}; }
inline Value species(const char* family, const Value& dispersion = {}, const Value& zeroInflation = {}) {
  return Fields{{"family", family}, {"dispersion", dispersion}, {"zeroInflation", zeroInflation}};
}

// `size` is about the sd of the effects that the prior gives.
Value hierarchicalNiches(int rows, int species, int traits, double size);
Value shrinkagePrior(double size);
Value shrinkageLoadings(int factors, double size);

// The first column of `design`, if it has one, is the intercept.
Value fixedEffects(const Value& design, const Value& prior);
Value level(int units, std::vector<std::int32_t> unitOfSite, const Value& loadings);
Value siteLevel(int sites, const Value& loadings);
// Every response is 0.
Value modelOf(int sites, const Value::List& species, const Value& fixed, const Value::List& levels);
// Takes out all of species 0, all of site 2, and some other cells.
Value withGaps(const Value& model);

}  // namespace sympatry::testing
