birds <- survey()
fit <- quick_community(birds$Y, ~ depth + wet + (1 | plot), birds$data, "probit", seed = 1)

test_that("factors keep the order of their levels, as in model.matrix()", {
  data <- birds$data
  data$class <- ordered(rep(c("low", "high", "mid"), each = 8), c("low", "mid", "high"))
  data$region <- factor(rep(c("NA", "EU"), 12), c("NA", "EU", "unvisited"))
  data$scaled <- scale(data$x)
  formula <- ~ wet + class + region + scaled + I(y > 0.5)
  own <- quick_community(birds$Y, formula, data, "probit")
  columns <- colnames(stats::model.matrix(formula, droplevels(data)))
  expect_equal(brief(summary(own, "Beta", species = "wren"))$parameter, sprintf("Beta[%s,wren]", columns))
  expect_false(anyNA(brief(predict(own, data[data$region == "EU", ]))))
})

test_that("summary, as_draws and predict agree with one another", {
  table <- brief(summary(fit, "Beta"))
  draws <- brief(posterior::as_draws(fit, "Beta"))
  expect_equal(c(posterior::nchains(draws), posterior::niterations(draws)), c(2, 20))
  expect_equal(posterior::variables(draws), table$parameter)
  expect_equal(unname(colMeans(posterior::as_draws_matrix(draws))), table$mean, tolerance = 1e-5)
  sites <- birds$data[c(1, 1), ]
  sites$depth[2] <- sites$depth[2] + 1
  plain <- quick_community(birds$Y, ~depth, birds$data, binomial("probit"), residual = FALSE)
  linear <- brief(predict(plain, sites, type = "link"))
  expect_equal(dimnames(linear), list(rownames(sites), colnames(birds$Y)))
  expect_equal(linear[2, "rook"] - linear[1, "rook"], brief(summary(plain, species = "rook"))$mean[2], tolerance = 1e-3)
})

test_that("predictions come as a matrix, or as rows with an interval", {
  expect_equal(dimnames(brief(predict(fit))), dimnames(birds$Y))
  rows <- brief(predict(fit, birds$data[1:2, ], interval = 0.9))
  expect_equal(rows$species, rep(colnames(birds$Y), 2))
  expect_true(all(rows$lower < rows$upper))
  expect_true(all(brief(predict(fit, type = "simulated", draws = TRUE))$wren %in% 0:1))
  gap <- birds$data[1:2, ]
  gap$depth[2] <- NA
  expect_equal(unname(is.na(suppressWarnings(brief(predict(fit, gap)))[, 1])), c(FALSE, TRUE))
})

test_that("R's usual methods work on a fit", {
  means <- brief(coef(fit))
  expect_equal(dimnames(means), list(c("(Intercept)", "depth", "wet1", "wet2"), colnames(birds$Y)))
  expect_equal(unname(means[, "rook"]), brief(summary(fit, "Beta", species = "rook"))$mean)
  expect_equal(brief(fitted(fit)), brief(predict(fit)))
  errors <- suppressWarnings(brief(residuals(fit)))
  expect_equal(dimnames(errors), dimnames(birds$Y))
  expect_gt(cor(c(errors), c(birds$Y)), 0.3)
  file <- withr::local_tempfile(fileext = ".svg")
  expect_match(brief(plot(fit, "effects", file, species = "rook")), "\\w")
  expect_match(readLines(file, warn = FALSE), "rook", all = FALSE)
  expect_error(plot(fit), "give its file", class = "sympatry_input_error")
})

test_that("tables are matched by their row names, or else by position", {
  draws <- function(Y, data) brief(summary(quick_community(Y, ~ depth + wet + (1 | plot), data, "probit", seed = 1)))
  expected <- brief(summary(fit))
  expect_equal(draws(birds$Y, birds$data[24:1, ]), expected)
  expect_equal(draws(birds$Y > 0, data.frame(birds$data, row.names = NULL)), expected)
  keyed <- data.frame(site = rev(rownames(birds$Y)), birds$data[24:1, ], row.names = NULL)
  expect_equal(draws(birds$Y, keyed), expected)
})

test_that("further arguments reach the model, with any names and in any folder", {
  names <- c("O'Brien's \"wren\"", "p\u00e9pin, gris", "=$(ls) ; x", "-jay (2)")
  Y <- `colnames<-`(3 * birds$Y, names)
  folder <- withr::local_tempdir("the caf\u00e9's \"fits\" & co")
  withr::local_dir(folder)
  own <- quick_community(
    Y, ~depth, birds$data, binomial, Ntrials = Y + 2, nf = c(residual = 3),
    traits = data.frame(size = c(4, 1, 2, 9), row.names = rev(names)), traitFormula = ~ log(size),
    tree = ape::rcoal(4, tip.label = names), priors = list(V0 = diag(2), rhopw = cbind(0.25, 1)), file = "-my fit.fit"
  )
  expect_equal(own$species, names)
  expect_equal(brief(summary(own, "rho"))$mean, 0.25)
  expect_equal(nrow(brief(summary(own, "Lambda", species = names[4]))), 3)
  expect_equal(colnames(brief(predict(own))), names)
  expect_equal(dimnames(brief(coef(own))), list(c("(Intercept)", "depth"), names))
  expect_identical(brief(loadFit("-my fit.fit")), own)
  brief(report(own, "r\u00e9sum\u00e9 1.html", title = "--Birds & bees"))
  expect_match(readLines(file.path(folder, "r\u00e9sum\u00e9 1.html")), "--Birds &amp; bees", all = FALSE, fixed = TRUE)
})

test_that("a fit outlives its files, prints its verdict and goes through the command's analyses", {
  again <- unserialize(serialize(fit, NULL))
  expect_output(print(again), "4 species at 24 sites.*depth \\+ wet.*converged")
  expect_equal(brief(analyse(again, "variance"))$species, colnames(birds$Y))
  expect_equal(nrow(suppressWarnings(suppressMessages(analyse(fit, "compare", again)))), 2)
})

test_that("resume extends a fit or its file to the draws of an unbroken run", {
  run <- function(...) brief(community(birds$Y, ~1, family = "probit", chains = 2, warmup = 100, seed = 1, ...))
  file <- withr::local_tempfile()
  short <- run(samples = 10, file = file)
  expected <- brief(summary(run(samples = 30)))
  expect_equal(brief(summary(resume(short, samples = 30))), expected)
  brief(resume(file, samples = 30))
  expect_equal(brief(summary(loadFit(file))), expected)
  expect_true(brief(resume(short, ess = 20, rhat = 1.2))$convergence$converged)
})

test_that("ordered factors are the classes of the ordinal family", {
  codes <- (birds$amounts > -0.5) + (birds$amounts > 0.5)
  classes <- c("none", "few", "many")
  Y <- as.data.frame(codes)
  Y[] <- lapply(Y, ordered, 0:2, classes)
  estimates <- function(Y) brief(summary(quick_community(Y, ~depth, birds$data, "ordinal", seed = 1), "Beta"))
  expect_equal(estimates(Y), estimates(codes))
})

test_that("hurdles and occupancy pass through, with the types of prediction that they add", {
  hurdle <- quick_community(birds$Y * exp(birds$amounts), ~depth, birds$data, "hurdle_gamma")
  expect_true(all(brief(predict(hurdle, type = "presence")) <= 1))
  visits <- data.frame(site = rep(rownames(birds$Y), each = 2), wind = factor(c("3", "1"), c("3", "1")))
  found <- birds$Y[visits$site, ] * c(1, 1, 0, 1, 1, 0)
  rownames(found) <- NULL
  detection <- list(data = visits, site = "site", formula = ~wind)
  occupancy <- quick_community(found, ~depth, birds$data, "occupancy", detection = detection)
  expect_equal(dimnames(brief(predict(occupancy, type = "occupancy"))), dimnames(birds$Y))
  expect_contains(brief(summary(occupancy, "BetaDetection"))$parameter, "BetaDetection[wind1,wren]")
})

test_that("curves, slopes and fields in time pass through, with R's dates", {
  data <- cbind(birds$data, day = as.Date("2021-05-01") + rep(c(0, 10, 30), 8))
  own <- quick_community(birds$Y, ~ s(depth) + (0 + x | plot) + gp(x, y, time = day), data, "probit")
  expect_length(own$levels, 3)
  expect_false(anyNA(brief(predict(own, data[1:3, ]))))
})

test_that("set.seed makes a run and a prediction repeat", {
  run <- function(seed) {
    withr::with_seed(seed, brief(predict(quick_community(birds$Y, ~depth, birds$data, "probit"), birds$data)))
  }
  expect_identical(run(1), run(1))
  expect_false(identical(run(1), run(2)))
})

test_that("errors and warnings become R's, and speak of R's objects", {
  refused <- function(pattern, ...) expect_error(community(...), pattern, class = "sympatry_input_error")
  data <- birds$data
  data$depth[3] <- NA
  refused("dropIncomplete = TRUE[.]$", birds$Y, ~depth, data, "probit")
  data$depth[3] <- Inf
  refused("^data, row \"s3\": depth", birds$Y, ~depth, data, "probit")
  refused("^data, row 3: depth", unname(birds$Y), ~depth, data.frame(data, row.names = NULL), "probit")
  refused("Did you mean \"traits\"", birds$Y, ~1, family = "probit", trait = 1)
  refused("Give a formula after Y", birds$Y, data, family = "probit")
  refused("no nChains. Use chains", birds$Y, ~1, family = "probit", nChains = 2)
  refused("cloglog", birds$Y, ~1, family = binomial("cloglog"))
  refused("Y must be", "birds.csv", ~1, family = "probit")
  refused("factor wet as a number", birds$Y, ~ as.numeric(wet), data, "probit")
  expect_warning(community(birds$Y, ~1, family = "probit", samples = 5, quiet = TRUE), class = "sympatry_warning")
  expect_error(loadFit(test_path("helper.R")), "not a", class = "sympatry_input_error")
  expect_length(dir(tempdir(), "^sympatry"), 0)
})
