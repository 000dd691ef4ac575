# Effective draws per CPU second of Sympatry, Hmsc and jSDM on the mite and aravo surveys, each on one thread.
# usage, from the project's root after a build: OPENBLAS_NUM_THREADS=1 Rscript bench/compare.R [PEER_SWEEPS]
# It needs the R packages posterior, jsonlite, vegan and ade4, and leaves out a peer that is not installed.
# The figure is the 5th percentile of the bulk ESS over Beta or over Omega, whichever is lower.
peer_sweeps <- as.integer(c(commandArgs(trailingOnly = TRUE), 20000)[1])
if (!isTRUE(peer_sweeps > 0 && peer_sweeps %% 1000 == 0)) stop("PEER_SWEEPS must be a multiple of 1000.")
is_installed <- function(name) requireNamespace(name, quietly = TRUE)
lacking <- Filter(Negate(is_installed), c("posterior", "jsonlite", "vegan", "ade4"))
if (length(lacking) > 0) stop("Install these R packages first: ", toString(lacking), ".")
chains <- 4
data(mite, mite.env, package = "vegan")
data(aravo, package = "ade4")
surveys <- list(
  mite = list(Y = 1 * (mite > 0), XData = mite.env[c("SubsDens", "WatrCont", "Topo")]),
  aravo = list(
    Y = 1 * (aravo$spe > 0), XData = aravo$env[c("Slope", "PhysD", "Snow")],
    TrData = data.frame(height = log1p(aravo$traits$Height), SLA = aravo$traits$SLA, row.names = colnames(aravo$spe))
  )
)

# Each sampler gives its CPU seconds, and for Beta and Omega a matrix of draws (chain after chain) by cells.
timed <- function(expr) list(seconds = sum(system.time(value <- expr)[-3], na.rm = TRUE), value = value)
upper <- function(omega) omega[upper.tri(omega, TRUE)]
by_draw <- function(draws, cells) do.call(rbind, lapply(draws, cells))

run_sympatry <- function(survey) {
  folder <- tempfile()
  dir.create(folder)
  survey$studyDesign <- data.frame(unit = paste0("u", seq_len(nrow(survey$Y))), row.names = rownames(survey$XData))
  rownames(survey$Y) <- rownames(survey$XData)
  for (name in names(survey)) write.csv(survey[[name]], file.path(folder, paste0(name, ".csv")))
  model <- c(
    sapply(names(survey), paste0, ".csv", simplify = FALSE),
    list(model = "hmsc", distr = "probit", ranLevels = list(unit = list(nfMin = 2, nfMax = 2))),
    if (!is.null(survey$TrData)) list(TrFormula = "~ .")
  )
  paths <- file.path(folder, c("model.json", "model.fit", "draws.csv"))
  jsonlite::write_json(model, paths[1], auto_unbox = TRUE)
  sympatry <- function(args, ...) stopifnot(system2("node", shQuote(c("dist/cli/main.js", args)), ...) == 0)
  run <- c("--chains", chains, "--warmup", 500, "--samples", 1000, "--thin", 2, "--seed", 1, "--threads", 1)
  seconds <- timed(sympatry(c("fit", paths[1], "--out", paths[2], run), stdout = FALSE, stderr = FALSE))$seconds
  read <- function(parameter) {
    sympatry(c("draws", paths[2], parameter), stdout = paths[3])
    as.matrix(read.csv(paths[3])[-(1:2)])
  }
  list(seconds = seconds, Beta = read("Beta"), Omega = read("Omega")[, upper(matrix(seq_len(ncol(survey$Y)^2), ncol(survey$Y)))])
}

run_hmsc <- function(survey) {
  design <- data.frame(unit = factor(seq_len(nrow(survey$Y))))
  level <- Hmsc::setPriors(Hmsc::HmscRandomLevel(units = levels(design$unit)), nfMin = 2, nfMax = 2)
  model <- Hmsc::Hmsc(
    Y = as.matrix(survey$Y), XData = survey$XData, XFormula = ~., TrData = survey$TrData,
    TrFormula = if (!is.null(survey$TrData)) ~., studyDesign = design, ranLevels = list(unit = level), distr = "probit"
  )
  run <- timed(suppressMessages(Hmsc::sampleMcmc(
    model, samples = 500, thin = peer_sweeps / 500, transient = peer_sweeps / 4, nChains = chains, verbose = 0,
    updater = list(GammaEta = FALSE)
  )))
  draws <- do.call(c, run$value$postList)
  list(
    seconds = run$seconds, Beta = by_draw(draws, function(draw) c(draw$Beta)),
    Omega = by_draw(draws, function(draw) upper(crossprod(draw$Lambda[[1]])))
  )
}

# jSDM has fixed N(0, 1) priors and ignores the traits here, so it fits a simpler model.
run_jsdm <- function(survey) {
  X <- data.frame(scale(model.matrix(~., survey$XData)[, -1]))
  run <- timed(lapply(seq_len(chains), function(chain) {
    jSDM::jSDM_binomial_probit(
      burnin = peer_sweeps / 4, mcmc = peer_sweeps, thin = peer_sweeps / 500, presence_data = as.matrix(survey$Y),
      site_formula = ~., site_data = X, n_latent = 2, V_beta = 1, V_lambda = 1, seed = chain, verbose = 0
    )
  }))
  draws <- do.call(c, lapply(run$value, function(fit) asplit(simplify2array(lapply(fit$mcmc.sp, as.matrix)), 1)))
  slopes <- seq_len(ncol(X) + 1)
  list(
    seconds = run$seconds, Beta = by_draw(draws, function(draw) c(draw[slopes, ])),
    Omega = by_draw(draws, function(draw) upper(crossprod(draw[-slopes, ])))
  )
}

slow_ess <- function(run) {
  min(sapply(run[c("Beta", "Omega")], function(draws) {
    quantile(apply(draws, 2, function(cell) suppressWarnings(posterior::ess_bulk(matrix(cell, ncol = chains)))), 0.05)
  }))
}

set.seed(1)
peers <- Filter(is_installed, c("Hmsc", "jSDM"))
samplers <- list(Sympatry = run_sympatry, Hmsc = run_hmsc, jSDM = run_jsdm)[c("Sympatry", peers)]
for (name in names(surveys)) {
  figures <- sapply(samplers, function(sampler) {
    run <- sampler(surveys[[name]])
    c(ess = slow_ess(run), seconds = run$seconds)
  })
  rates <- figures["ess", ] / figures["seconds", ]
  cat("\n", name, "\n", sep = "")
  print(signif(cbind(t(figures), per_second = rates, sympatry_is_faster_by = rates[1] / rates), 3))
}
