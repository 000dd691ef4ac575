// The part of the Tweedie's log density that has no closed form. A positive amount is the sum of a Poisson
// number of gamma variates of shape α = (2 − power)/(power − 1), and the series is over that number.
//
// The functions here give the log density of log y where the mean is y. Apart from α, that depends only on
// the Poisson's mean there, y^(2 − power) / (φ · (2 − power)), whose logarithm they take. What they remember
// between calls never changes a result.
#pragma once

#include <span>

namespace sympatry {

double tweediePeak(double logRate, double alpha);

// The sum over many cells, each to about 1e-6. It interpolates in a table, which it fills as it goes.
double sumOfTweediePeaks(std::span<const float> logRates, double alpha);

}  // namespace sympatry
