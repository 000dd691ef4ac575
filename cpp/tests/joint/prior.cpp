#include "tests/dense.hpp"
#include "tests/joint/definition.hpp"

namespace sympatry::testing {
namespace {

constexpr double kNoBound = std::numeric_limits<double>::infinity();

Matrix single(double value) { return Matrix::Constant(1, 1, value); }

Matrix normals(Index rows, Index columns, Stream& stream) {
  Matrix cells(rows, columns);
  for (double& cell : cells.reshaped()) cell = stream.normal();
  return cells;
}

double drawNamed(const Value& prior, Stream& stream) {
  const std::string& name = prior["name"].text();
  const auto given = [&](int position) { return prior["parameters"].list()[position].number(); };
  const double z = stream.normal();
  if (name == "normal") return given(0) + given(1) * z;
  if (name == "lognormal") return std::exp(given(0) + given(1) * z);
  if (name == "student_t")
    return given(1) + given(2) * z / std::sqrt(2 * stream.gamma(given(0) / 2) / given(0));
  if (name == "cauchy") return given(0) + given(1) * z / stream.normal();
  if (name == "double_exponential") return given(0) + given(1) * z * std::sqrt(2 * stream.gamma(1));
  if (name == "uniform") return given(0) + (given(1) - given(0)) * stream.uniform();
  if (name == "exponential") return stream.gamma(1) / given(0);
  const double first = stream.gamma(name == "logistic" ? 1 : given(0));
  if (name == "logistic") return given(0) + given(1) * std::log(first / stream.gamma(1));
  if (name == "gamma") return first / given(1);
  if (name == "inv_gamma") return given(1) / first;
  require(name == "beta", "unknown distribution");
  return first / (first + stream.gamma(given(1)));
}

Matrix drawCells(const Value& prior, Index rows, Index columns, Stream& stream, double lower = -kNoBound,
                 double upper = kNoBound) {
  Matrix cells = Matrix::Constant(rows, columns, lower);
  for (double& cell : cells.reshaped()) {
    while (cell <= lower || cell >= upper) cell = drawNamed(prior, stream);
  }
  return cells;
}

Index drawFromGrid(const Value& spec, Stream& stream) {
  const Vector masses = readVector(spec["masses"]);
  double rest = stream.uniform() * masses.sum();
  Index index = 0;
  while (index + 1 < masses.size() && rest > masses[index]) rest -= masses[index++];
  return index;
}

Matrix standardWishart(Index size, double degrees, Stream& stream) {
  const Matrix sample = normals(size, std::lround(degrees), stream);
  return product(sample, sample.transpose());
}

// LKJ(η) is the correlation of a standard Wishart matrix with 2η + size − 1 degrees of freedom.
Matrix drawCorrelationRoot(Index size, double concentration, Stream& stream) {
  return choleskyOf(standardWishart(size, 2 * concentration + static_cast<double>(size) - 1, stream))
      .rowwise()
      .normalized();
}

// (entries · priors) × factors, with Psi and Delta under names that end in `suffix`.
Matrix drawShrunk(const Value::List& priors, Index entries, Index factors, const std::string& suffix,
                  Draw& draw, Stream& stream) {
  const Index parts = std::ssize(priors);
  Matrix loadings = normals(entries * parts, factors, stream);
  Matrix& psi = draw["Psi" + suffix] = loadings;
  Matrix& delta = draw["Delta" + suffix] = Matrix(parts, factors);
  for (Index k = 0; k < parts; ++k) {
    const double halfNu = priors[k]["nu"].number() / 2;
    double tau = 1;
    for (Index h = 0; h < factors; ++h) {
      tau *= delta(k, h) =
          stream.gamma(priors[k][h == 0 ? "a1" : "a2"].number()) / priors[k][h == 0 ? "b1" : "b2"].number();
      for (Index row = k * entries; row < (k + 1) * entries; ++row) {
        psi(row, h) = stream.gamma(halfNu) / halfNu;
        loadings(row, h) /= std::sqrt(psi(row, h) * tau);
      }
    }
  }
  return loadings;
}

// Puts the rows of the curves among the others, in Γ and in the root of V.
void addCurves(const Value& curves, Index rows, Matrix& gamma, Matrix& root, Draw& draw, Stream& stream) {
  const Index count = std::ssize(curves["rows"].list());
  const Matrix& scales = draw["curveScale"] = drawCells(curves["scale"], count, 1, stream, 0);
  const Matrix& deviations = draw["deviationScale"] = drawCells(curves["deviation"], count, 1, stream, 0);
  Matrix wholeGamma = Matrix::Zero(rows, gamma.cols());
  Matrix wholeRoot = Matrix::Zero(rows, rows);
  for (Index curve = 0; curve < count; ++curve) {
    const auto own = curves["rows"].list()[curve].array<std::int32_t>();
    const Matrix scatter = 0.5 * normals(std::ssize(own), 1, stream);
    for (Index k = 0; const int row : own) {
      wholeGamma(row, curves["trait"].count()) = scales(curve) * stream.normal();
      wholeRoot(row, row) = deviations(curve) * std::exp(scatter(k++) - scatter.mean());
    }
  }
  std::vector<Index> others;
  for (Index row = 0; row < rows; ++row) {
    if (wholeRoot(row, row) == 0) others.push_back(row);
  }
  wholeGamma(others, Eigen::all) = gamma;
  wholeRoot(others, others) = root;
  gamma = wholeGamma;
  root = wholeRoot;
}

Matrix drawCorrelated(const Value& prior, Index species, Index rows, Draw& draw, Stream& stream) {
  const Matrix& scales = draw["sigmas_preds"] = drawCells(prior["scales"], rows, 1, stream, 0);
  const Matrix& z = draw["z_preds"] = drawCells(prior["z"], species, rows, stream);
  const Matrix root = drawCorrelationRoot(rows, prior["concentration"].number(), stream);
  draw["cor_preds"] = product(root, root.transpose());
  return product(z, root.transpose() * scales.col(0).asDiagonal());
}

void switchOff(const Value& selection, Matrix& beta, Draw& draw, Stream& stream) {
  std::vector<double> included;
  for (const Value& entry : selection.list()) {
    const std::size_t first = included.size();
    for (const double probability : entry["probabilities"].array<double>())
      included.push_back(stream.uniform() < probability ? 1 : 0);
    for (Index j = 0; j < beta.rows(); ++j) {
      for (const int k : entry["columns"].array<std::int32_t>())
        beta(j, k) *= included[first + entry["groups"].array<std::int32_t>()[j]];
    }
  }
  draw["included"] = Eigen::Map<Vector>(included.data(), std::ssize(included));
}

void drawFamilyParameter(const Value& spec, const Parameter& parameter, Draw& draw, Stream& stream) {
  const auto& species = spec["species"].list();
  const Index count = std::ssize(species);
  const std::string design = parameter.name + std::string("Design");
  if (spec.has(design)) draw[parameter.coefficientName].setZero(count, spec[design]["columns"].count());
  std::map<std::string, double> scaleOfFamily;
  std::vector<double> scales;
  for (Index j = 0; j < count; ++j) {
    if (!species[j].has(parameter.name)) continue;
    const Value& given = species[j][parameter.name];
    if (parameter.isShared()) {
      const Index length = given.has("length") ? given["length"].count() : 1;
      Matrix& values = draw[parameter.drawName] =
          drawCells(given["prior"], length, 1, stream, parameter.lower(), parameter.upper());
      for (Index at = 1; at < length; ++at) values(at) += values(at - 1);
      return;
    }
    Matrix& constants =
        draw.try_emplace(parameter.drawName, Matrix::Constant(count, 1, parameter.placeholder()))
            .first->second;
    if (given["kind"].text() == "covariate") {
      Matrix& coefficients = draw[parameter.coefficientName];
      coefficients.row(j) = drawCells(given["prior"], 1, coefficients.cols(), stream);
    } else if (given.has("scale")) {
      const auto [entry, isNew] = scaleOfFamily.try_emplace(species[j]["family"].text(),
                                                            drawCells(given["scale"], 1, 1, stream, 0)(0));
      if (isNew) scales.push_back(entry->second);
      const double value = entry->second * drawCells(given["prior"], 1, 1, stream, 0)(0);
      constants(j) = parameter.isProbability() ? value / (1 + value) : value;
    } else {
      constants(j) = given.has("value")
                         ? given["value"].number()
                         : drawCells(given["prior"], 1, 1, stream, parameter.lower(), parameter.upper())(0);
    }
  }
  if (!scales.empty())
    draw[parameter.drawName + std::string("Scale")] = Eigen::Map<Vector>(scales.data(), std::ssize(scales));
}

// The priors are those of the standardised responses.
void applyUnits(const Value& spec, Draw& draw) {
  const Value& standardisation = spec["standardisation"];
  const Vector scales = readVector(standardisation["scales"]);
  for (Index j = 0; j < scales.size(); ++j) {
    draw["Beta"].row(j) *= scales[j];
    for (const int k : standardisation["constantColumns"].array<std::int32_t>())
      draw["Beta"](j, k) += standardisation["centres"].array<double>()[j];
    const std::string& family = spec["species"].list()[j]["family"].text();
    draw["dispersion"](j) *= std::pow(scales[j], family == "normal" ? 2 : 1);
    if (family == "tweedie")
      draw["dispersion"](j) *=
          std::exp((2 - draw["power"](0)) * standardisation["centres"].array<double>()[j]);
    for (std::size_t level = 0; level < spec["levels"].list().size(); ++level)
      draw["Lambda." + std::to_string(level)].row(j) *= scales[j];
  }
}

void drawCommunity(const Value& effect, Index species, Draw& draw, Stream& stream) {
  const double variance = (draw["RandomVar"] = drawCells(effect["variance"], 1, 1, stream, 0))(0);
  const double share = (draw["RandomCommSp"] = single(stream.uniform()))(0);
  Matrix covariance = Matrix::Constant(species, species, variance * share);
  covariance.diagonal().setConstant(variance);
  draw["paramRandom"] = product(choleskyOf(covariance), normals(species, effect["groups"].count(), stream));
}

// The rows of `all` are the species, once for each covariate.
Matrix takeLastSpecies(Matrix& all, Index species, Index last) {
  std::array<std::vector<Index>, 2> rows;
  for (Index row = 0; row < all.rows(); ++row) rows[row % species < species - last ? 0 : 1].push_back(row);
  Matrix taken = all(rows[1], Eigen::all);
  all = Matrix(all(rows[0], Eigen::all));
  return taken;
}

std::vector<Matrix> rootsByGrid(const Value& spec, Matrix (*covariance)(const Value&, double)) {
  std::vector<Matrix> roots;
  for (const double value : spec["grid"].array<double>())
    roots.push_back(choleskyOf(covariance(spec, value)));
  return roots;
}

}  // namespace

Prior::Prior(Value spec, std::vector<Index> factors) : spec_(std::move(spec)), factors_(std::move(factors)) {
  const Value& niches = spec_["fixed"]["prior"];
  if (niches.has("phylogeny")) speciesRoots_ = rootsByGrid(niches["phylogeny"], speciesCovariance);
  if (const auto second = secondModelOf(spec_)) {
    second_ = std::make_shared<Prior>(second->spec, factors_);
    secondSuffix_ = second->suffix;
  }
  for (const Value& level : spec_["levels"].list()) {
    spatialRoots_.push_back(level.has("space") && !level["space"].has("time")
                                ? rootsByGrid(level["space"], spatialCovariance)
                                : std::vector<Matrix>());
  }
}

Matrix Prior::drawHierarchical(const Matrix& transform, Draw& draw, Stream& stream) const {
  const Value& prior = spec_["fixed"]["prior"];
  const Matrix traits = readMatrix(prior["traits"]);
  const Index rows = prior["scale"]["rows"].count();
  const Matrix scaleRoot = choleskyOf(readMatrix(prior["scale"]));
  Matrix root =
      product(scaleRoot, choleskyOf(inverseOf(standardWishart(rows, prior["degrees"].number(), stream))));
  Matrix gamma = readMatrix(prior["gammaMean"]);
  if (prior.has("gammaCovariance")) {
    gamma += product(choleskyOf(readMatrix(prior["gammaCovariance"])), normals(gamma.size(), 1, stream))
                 .reshaped(rows, gamma.cols());
  } else {
    gamma += product(root, normals(rows, gamma.cols(), stream)) / std::sqrt(prior["gammaWeight"].number());
  }
  if (prior.has("curves")) addCurves(prior["curves"], transform.rows(), gamma, root, draw, stream);
  Matrix deviations = product(normals(traits.rows(), root.rows(), stream), root.transpose());
  if (prior.has("phylogeny")) {
    const Index index = drawFromGrid(prior["phylogeny"], stream);
    draw["rho"] = single(prior["phylogeny"]["grid"].array<double>()[index]);
    deviations = product(speciesRoots_[index], deviations);
  }
  const Matrix reportedRoot = product(transform, root);
  draw["V"] = product(reportedRoot, reportedRoot.transpose());
  draw["Gamma"] = product(readMatrix(prior["traitTransform"]), product(transform, gamma).transpose());
  return product(traits, gamma.transpose()) + deviations;
}

void Prior::drawFixed(Draw& draw, Stream& stream) const {
  const Value& fixed = spec_["fixed"];
  const Index species = std::ssize(spec_["species"].list());
  Matrix transform = readMatrix(fixed["transform"]);
  if (fixed.has("reducedRank")) {
    const Value& reduced = fixed["reducedRank"];
    const Index rank = reduced["rank"].count();
    const Vector scales = readVector(reduced["scales"]);
    if (!draw.contains("wRRR"))
      draw["wRRR"] = scales.cwiseInverse().asDiagonal() *
                     drawShrunk({reduced["shrinkage"]}, scales.size(), rank, "RRR", draw, stream);
    const Matrix& weights = draw["wRRR"];
    transform.conservativeResizeLike(Matrix::Identity(transform.rows() + rank, transform.rows() + rank));
    transform.row(fixed["intercept"].count()).tail(rank) =
        -product(readVector(reduced["centres"]).transpose(), weights);
  }
  const Value& prior = fixed["prior"];
  Matrix beta = prior.has("traits") ? drawHierarchical(transform, draw, stream)
                : prior.has("z")    ? drawCorrelated(prior, species, transform.rows(), draw, stream)
                                    : drawCells(prior["prior"], species, transform.rows(), stream);
  if (fixed.has("selection")) switchOff(fixed["selection"], beta, draw, stream);
  draw["Beta"] = product(beta, transform.transpose());
}

void Prior::drawLevel(std::size_t position, Draw& draw, Stream& stream) const {
  const Value& level = spec_["levels"].list()[position];
  const Value& prior = level["loadings"];
  const std::string suffix = "." + std::to_string(position);
  const Index hurdles = std::ssize(hurdlesOf(spec_));
  const Index species = std::ssize(spec_["species"].list()) + hurdles;
  const Index factors = factors_[position];
  Matrix& loadings = draw["Lambda" + suffix];
  if (prior.has("shrinkage")) {
    loadings = drawShrunk(prior["shrinkage"].list(), species, factors, suffix, draw, stream);
  } else if (prior.has("nu")) {
    const double halfNu = prior["nu"].number() / 2;
    const double scale = (draw["scale" + suffix] = drawCells(prior["scale"], 1, 1, stream, 0))(0);
    Matrix& psi = draw["psi" + suffix] = Matrix(species, 1);
    loadings = normals(species, factors, stream);
    for (Index j = 0; j < species; ++j) {
      psi(j) = stream.gamma(halfNu) / halfNu;
      loadings.row(j) *= scale / std::sqrt(static_cast<double>(factors) * psi(j));
    }
    if (hurdles > 0) {
      draw["scalePresence" + suffix] = drawCells(prior["scale"], 1, 1, stream, 0);
      loadings.bottomRows(hurdles) *= draw["scalePresence" + suffix](0) / scale;
    }
    if (prior.has("factorNu")) {
      const double half = prior["factorNu"].number() / 2;
      Vector variances(factors);
      for (double& variance : variances) variance = half / stream.gamma(half);
      loadings *= variances.cwiseSqrt().asDiagonal();
      draw["scale" + suffix] *= std::sqrt(variances.mean());
      if (hurdles > 0) draw["scalePresence" + suffix] *= std::sqrt(variances.mean());
    }
  } else if (prior.has("entries")) {
    loadings = drawCells(prior["entries"], species, factors, stream).triangularView<Eigen::Lower>();
    loadings *= (draw["sigma_L" + suffix] = drawCells(prior["scale"], 1, 1, stream, 0))(0);
  } else {
    const Vector scales = drawCells(prior["scales"], species, 1, stream, 0);
    loadings = scales.asDiagonal() * drawCorrelationRoot(species, prior["concentration"].number(), stream);
  }
  for (const std::string name : {"Lambda", "Psi", "psi"}) {
    if (hurdles > 0 && draw.contains(name + suffix))
      draw[std::string(name).append("Presence").append(suffix)] =
          takeLastSpecies(draw[name + suffix], species, hurdles);
  }
  const Index units = level["units"].count();
  if (!level.has("space")) {
    draw["Eta" + suffix] = level.has("scores") ? drawCells(level["scores"], units, factors, stream)
                                               : normals(units, factors, stream);
    return;
  }
  if (const Value& space = level["space"]; space.has("time")) {
    const double range = space["grid"].array<double>()[drawFromGrid(space, stream)];
    const double timeRange = space["time"]["grid"].array<double>()[drawFromGrid(space["time"], stream)];
    draw["alpha" + suffix].setConstant(factors, 1, range);
    draw["tau" + suffix] = single(timeRange);
    draw["Eta" + suffix] =
        product(choleskyOf(spaceTimeCovariance(space, range, timeRange)), normals(units, factors, stream));
    return;
  }
  Matrix scores = normals(spatialRoots_[position][0].rows(), factors, stream);
  Matrix& ranges = draw["alpha" + suffix] = Matrix(factors, 1);
  Index index = 0;
  for (Index h = 0; h < factors; ++h) {
    if (h == 0 || !prior.has("nu")) index = drawFromGrid(level["space"], stream);
    ranges(h) = level["space"]["grid"].array<double>()[index];
    scores.col(h) = product(spatialRoots_[position][index], scores.col(h));
  }
  draw["Eta" + suffix] = scores.topRows(units);
  if (scores.rows() > units) draw["EtaKnots" + suffix] = scores.bottomRows(scores.rows() - units);
}

Draw Prior::draw(Stream& stream) const {
  Draw draw;
  drawFixed(draw, stream);
  if (second_) {
    Draw own;
    if (draw.contains("wRRR")) own["wRRR"] = draw["wRRR"];
    second_->drawFixed(own, stream);
    own.erase("wRRR");
    for (const auto& [name, values] : own) draw[name + secondSuffix_] = values;
  }
  for (std::size_t position = 0; position < factors_.size(); ++position) drawLevel(position, draw, stream);
  std::vector<const Parameter*> drawn;
  for (const Family* family : allFamilies()) {
    for (const Parameter* parameter : family->parameters) {
      if (std::ranges::count(drawn, parameter) == 0) drawFamilyParameter(spec_, *parameter, draw, stream);
      drawn.push_back(parameter);
    }
  }
  if (spec_.has("standardisation")) applyUnits(spec_, draw);
  if (spec_.has("siteIntercept")) {
    const Value& intercept = spec_["siteIntercept"];
    draw["a"] = drawCells(intercept["effects"], intercept["groups"].count(), 1, stream);
    draw["a_bar"] = drawCells(intercept["mean"], 1, 1, stream);
    draw["sigma_a"] = drawCells(intercept["scale"], 1, 1, stream, 0);
  }
  if (spec_.has("communityEffect"))
    drawCommunity(spec_["communityEffect"], std::ssize(spec_["species"].list()), draw, stream);
  return draw;
}

}  // namespace sympatry::testing
