skip_if_not_installed("Hmsc")
birds <- survey()
design <- data.frame(plot = birds$data$plot, site = factor(rownames(birds$data)))
plots <- levels(design$plot)
places <- matrix(c(1, 5, 2, 8, 9, 4, 3, 7, 1, 2, 9, 5), 6, dimnames = list(sort(plots), c("east", "north")))

small_model <- function(..., level = Hmsc::HmscRandomLevel(units = plots), Y = birds$Y, distr = "probit") {
  covariates <- if (!"X" %in% ...names()) list(XData = birds$data, XFormula = ~ depth + wet)
  others <- list(Y, distr = distr, studyDesign = design, ranLevels = list(plot = level))
  do.call(Hmsc::Hmsc, c(others, covariates, list(...)))
}

shapes <- function(value) if (is.list(value)) lapply(value, shapes) else c(length(value), dim(value))

test_that("a draw has the entries and the shapes of one of Hmsc's", {
  model <- small_model(
    level = Hmsc::setPriors(Hmsc::HmscRandomLevel(sData = places), nfMin = 3, nfMax = 3),
    XRRRData = birds$data[c("x", "y")], ncRRR = 1,
    TrData = data.frame(size = c(3, 1, 9, 4), row.names = colnames(birds$Y)), TrFormula = ~size
  )
  ours <- expect_same_predictor(model)
  utils::capture.output(theirs <- Hmsc::sampleMcmc(model, samples = 2, verbose = 0, alignPost = FALSE))
  draw <- theirs$postList[[1]][[1]]
  expect_setequal(names(ours$postList[[2]][[3]]), names(draw))
  expect_equal(shapes(ours$postList[[2]][[3]][names(draw)]), shapes(draw))
  expect_equal(lengths(ours$postList), c(3, 3))
  expect_equal(ours[c("samples", "transient", "thin")], list(samples = 3, transient = 100, thin = 2))
})

test_that("the linear predictor is ours with offsets, covariates by species and covariates of a level", {
  X <- lapply(1:4, function(j) cbind("(Intercept)" = 1, depth = birds$data$depth + j * birds$data$x))
  level <- Hmsc::HmscRandomLevel(xData = data.frame(one = 1, height = places[, 1] / 5))
  expect_same_predictor(small_model(X = X, level = level, Loff = birds$amounts / 3))
})

test_that("the linear predictor is ours when the intercept can be switched off, and without a level", {
  selection <- list(list(covGroup = 1:2, spGroup = c(1, 1, 2, 2), q = c(0.5, 0.5)))
  expect_same_predictor(Hmsc::Hmsc(birds$Y, ~depth, birds$data, XSelect = selection, distr = "probit"))
})

test_that("one species, with one covariate and one factor, keeps its matrices", {
  fitted <- expect_same_predictor(small_model(Y = birds$Y[, 1, drop = FALSE], X = cbind(depth = birds$data$depth)))
  expect_equal(dim(fitted$postList[[1]][[1]]$Lambda[[1]]), c(1, 1))
})

test_that("the sampler is given Hmsc's own scaling, which does not centre beside an unnamed intercept", {
  model <- small_model(
    Y = 10 + birds$amounts, distr = "normal", YScale = TRUE, X = cbind(1, birds$data$depth),
    Tr = cbind(1, c(3, 1, 9, 4)), XRRR = as.matrix(birds$data[c("x", "y")]), ncRRR = 1
  )
  spec <- sampled_model(model)
  expect_equal(spec$fixed$designs[[1]]$values, c(model$XScaled))
  expect_equal(spec$fixed$reducedRank$design$values, c(model$XRRRScaled))
  expect_equal(spec$fixed$prior$traits$values, c(model$TrScaled))
  expect_equal(spec$responses$values, c(model$YScaled))
})

test_that("the sampler is given the user's priors", {
  level <- Hmsc::setPriors(
    Hmsc::HmscRandomLevel(distMat = dist(places)),
    nu = 4, a1 = 5, b1 = 6, a2 = 7, b2 = 8, nfMin = 1, nfMax = 3, alphapw = cbind(c(0, 1 / 3, 9), c(0.2, 0.3, 0.5))
  )
  model <- Hmsc::setPriors(
    small_model(level = level, Y = birds$amounts, distr = "normal", C = 0.5 + diag(0.5, 4)),
    V0 = 0.1 + diag(1:4), f0 = 9, mGamma = 1:4 / 7, UGamma = diag(4:1), aSigma = 2:5, bSigma = 6:9,
    rhopw = cbind(c(0.1, 0.7), c(0.25, 0.75))
  )
  spec <- sampled_model(model)
  prior <- spec$fixed$prior
  expect_equal(
    list(prior$scale$values, prior$degrees, prior$gammaMean$values, prior$gammaCovariance$values),
    list(c(model$V0), 9, 1:4 / 7, c(model$UGamma))
  )
  expect_equal(cbind(prior$phylogeny$grid, prior$phylogeny$masses), model$rhopw)
  expect_equal(prior$phylogeny$correlation$values, c(model$C))
  expect_equal(spec$species[[3]]$dispersion$prior$parameters, c(4, 8))
  own <- spec$levels[[1]]
  expect_equal(own$loadings$shrinkage[[1]], list(nu = 4, a1 = 5, b1 = 6, a2 = 7, b2 = 8))
  expect_equal(c(own$loadings$minFactors, own$loadings$maxFactors), c(1, 3))
  expect_equal(cbind(own$space$grid, own$space$masses), level$alphapw)
  met <- as.character(unique(design$plot))
  expect_equal(own$space$distances$values, c(as.matrix(dist(places))[met, met]))
  expect_equal(sampled_model(model, adaptNf = 0)$levels[[1]]$loadings$maxFactors, 1)
})

test_that("rho and alpha come back as values of the user's own grids, in any order", {
  level <- Hmsc::setPriors(Hmsc::HmscRandomLevel(sData = places), alphapw = cbind(c(9, 1 / 3, 0), c(0, 1, 0)))
  model <- Hmsc::setPriors(small_model(level = level, C = diag(4)), rhopw = cbind(c(0.9, 0.1), c(0, 1)))
  fitted <- quick_hmsc(model)
  expect_identical(fitted$postList[[2]][[2]]$rho, 0.1)
  expect_equal(Hmsc::getPostEstimate(fitted, "Alpha")$mean[[1]], 1 / 3)
})

test_that("longitude and latitude keep their units, with knots too", {
  knots <- sp::SpatialPoints(cbind(c(2, 7), c(2.5, 7.5)), sp::CRS("+proj=longlat"))
  level <- Hmsc::HmscRandomLevel(sData = places, longlat = TRUE, sMethod = "GPP", sKnot = knots)
  space <- sampled_model(small_model(level = level))$levels[[1]]$space
  expect_true(space$longlat)
  expect_equal(space$coordinates$values, c(places[as.character(unique(design$plot)), ]))
  expect_equal(space$knots$values, c(2, 7, 2.5, 7.5))
})

test_that("any names work, also those that only Hmsc can tell apart", {
  Y <- birds$Y
  awkward <- c("O'Brien's \"wren\"", "p\u00e9pin, gris", "$(ls) ; x", "-total*")
  for (names in list(awkward, c("a b", "a_b", "A.b", "NA"))) {
    dimnames(Y) <- list(rep(names, 6), names)
    tree <- ape::rcoal(5, tip.label = c(rev(names), "other"))
    model <- Hmsc::Hmsc(
      Y, ~depth, birds$data, distr = "probit", phyloTree = tree,
      studyDesign = data.frame("my plot" = factor(rep(names, each = 6)), check.names = FALSE),
      ranLevels = list("my plot" = Hmsc::HmscRandomLevel(units = names))
    )
    expect_same_predictor(model)
  }
})

test_that("without samples it runs until it has converged, and set.seed makes it repeat", {
  model <- small_model()
  run <- function(seed) withr::with_seed(seed, sympatry::sampleMcmc(model, verbose = 0, ess = 100, rhat = 1.05))
  fitted <- run(1)
  expect_true(fitted$convergence$converged)
  expect_equal(lengths(fitted$postList), rep(fitted$samples, 4))
  expect_length(Hmsc::convertToCodaObject(fitted)$Beta, 4)
  expect_identical(run(1)$postList, fitted$postList)
  expect_false(identical(run(2)$postList[[1]][[1]], fitted$postList[[1]][[1]]))
})

test_that("cross-validation refits with our sampler", {
  fitted <- quick_hmsc(small_model())
  folds <- rep(1:2, 12)
  utils::capture.output(predicted <- brief(sympatry::computePredictedValues(fitted, partition = folds)))
  expect_equal(dim(predicted), c(24, 4, 6))
  expect_false(anyNA(predicted))
  withr::local_options(sympatry.command = "absent")
  expect_error(utils::capture.output(sympatry::computePredictedValues(fitted, folds)), "sympatry.command")
})

test_that("what cannot be honoured is refused by name", {
  model <- small_model()
  refused <- function(pattern, ..., hM = model) {
    expect_error(sympatry::sampleMcmc(hM, ...), pattern, class = "sympatry_input_error")
  }
  refused("initPar", initPar = list(rho = 0))
  refused("updater\\$Eta", updater = list(GammaEta = FALSE, Eta = FALSE))
  refused("fromPrior", fromPrior = TRUE)
  refused("engine", engine = "HPC")
  refused("\"chains\"", chains = 2)
  refused("made by Hmsc", hM = birds$Y)
  refused("covRhoGroup", hM = replace(model, "covRhoGroup", list(1:4)))
  refused("no row for \"z\"", hM = small_model(level = Hmsc::HmscRandomLevel(sData = places[-6, ])))
  refused("\"wren\"", hM = small_model(Y = birds$amounts))
  refused("another order", hM = small_model(C = structure(diag(4), dimnames = rep(list(rev(model$spNames)), 2))))
  levels(model$dfPi$plot) <- c(plots, "unvisited")
  refused("droplevels")
})

test_that("arguments that only steer Hmsc's sampler are named, and the run goes on", {
  said <- capture_messages(brief(quiet = FALSE, sympatry::sampleMcmc(
    small_model(), 5, 100, initPar = "fixed effects", adaptNf = 40, updater = list(GammaEta = FALSE)
  )))
  for (name in c("initPar", "updater", "adaptNf")) expect_match(said, name, all = FALSE)
})
