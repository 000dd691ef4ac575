# Stand-ins for the functions of Hmsc that sample.

# These only choose among Hmsc's ways to the same posterior. Any other updater that is off holds a parameter still.
OPTIONAL_UPDATERS <- c("Gamma2", "GammaEta", "latentLoadingOrderSwap")

require_hmsc <- function(hM) {
  if (!requireNamespace("Hmsc", quietly = TRUE)) fail("This needs the package Hmsc: install.packages(\"Hmsc\").")
  if (!inherits(hM, "Hmsc")) refuse("hM must be a model made by Hmsc(), but it is of class ", quoted(class(hM)[1]), ".")
}

refuse_unhonoured <- function(initPar, updater, fromPrior, engine) {
  remedy <- " Leave it out, or use Hmsc::sampleMcmc()."
  if (length(initPar) > 0 && !identical(initPar, "fixed effects")) {
    refuse("initPar cannot be honoured: Sympatry chooses where its chains start.", remedy)
  }
  fixed <- setdiff(names(Filter(isFALSE, as.list(updater))), OPTIONAL_UPDATERS)
  if (length(fixed) > 0) {
    refuse("updater$", fixed[1], " = FALSE cannot be honoured: Sympatry samples every parameter.", remedy)
  }
  if (!isFALSE(fromPrior)) refuse("fromPrior cannot be honoured: Sympatry samples the posterior.", remedy)
  if (!isTRUE(toupper(engine) == "R")) refuse("engine cannot be honoured: Sympatry is the engine.", remedy)
}

# A level that is given no sweeps to adapt in keeps its fewest factors.
with_adaptation <- function(hM, adaptNf) {
  if (is.null(adaptNf) || hM$nr == 0) return(hM)
  if (!is.numeric(adaptNf) || anyNA(adaptNf) || !length(adaptNf) %in% c(1, hM$nr)) {
    refuse("adaptNf must be a number of sweeps for each of the ", hM$nr, " random levels.")
  }
  for (r in which(rep_len(adaptNf, hM$nr) == 0)) hM$rL[[r]]$nfMax <- hM$rL[[r]]$nfMin
  hM
}

idle_arguments <- function(initPar, updater, dataParList, alignPost, adaptNf, transient) {
  c(
    if (length(initPar) > 0) "initPar has no effect, as Sympatry chooses where its chains start.",
    if (length(updater) > 0) "updater has no effect, as Sympatry has updates of its own.",
    if (!is.null(dataParList)) "dataParList has no effect, as Sympatry does its own set-up.",
    if (!isTRUE(alignPost)) "alignPost has no effect, as the signs of the factors are always aligned.",
    if (!all(adaptNf %in% c(0, transient))) "In place of adaptNf, the factors adapt throughout the transient."
  )
}

with_hmsc_remedy <- function(condition) {
  if (!grepl("[Rr]esume it", conditionMessage(condition))) return()
  caution(conditionMessage(condition), " With sampleMcmc(), fit again for longer, or leave out samples.")
  invokeRestart("muffleWarning")
}

sampleMcmc <- function(hM, samples = NULL, transient = NULL, thin = 1, initPar = NULL, verbose = NULL, adaptNf = NULL,
                       nChains = if (is.null(samples)) 4 else 1, nParallel = NULL, useSocket = TRUE,
                       dataParList = NULL, updater = list(), fromPrior = FALSE, alignPost = TRUE, engine = "R",
                       ..., file = NULL) {
  require_hmsc(hM)
  refuse_unhonoured(initPar, updater, fromPrior, engine)
  further <- list(...)
  known <- setdiff(RUN_OPTIONS, c("chains", "warmup", "samples", "thin", "siteThin", "threads"))
  if (!all_named(further) || !all(names(further) %in% known)) {
    refuse("sampleMcmc() has no argument ", quoted(setdiff(names(further), known)), ". See ?sympatry::sampleMcmc.")
  }
  quiet <- isTRUE(verbose == 0)
  if (!quiet) for (text in idle_arguments(initPar, updater, dataParList, alignPost, adaptNf, transient)) message(text)

  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  hM$randSeed <- c(get(".Random.seed", globalenv()), further[["seed"]])
  # Every draw of Hmsc's holds its factors, so they are thinned no further than the rest.
  run <- list(
    chains = nChains, warmup = transient, samples = samples, thin = thin, siteThin = thin, threads = nParallel
  )
  folder <- scratch_folder()
  model <- hmsc_model(with_adaptation(hM, adaptNf), folder)
  path <- withCallingHandlers(
    fit_model(model, c(run, further), folder, file, quiet),
    sympatry_warning = with_hmsc_remedy
  )
  fitted <- hmsc_draws(hM, path)
  if (!is.null(adaptNf)) fitted$adaptNf[adaptNf == 0 & hM$nr > 0] <- 0
  fitted$verbose <- if (is.null(verbose)) ceiling(fitted$samples * fitted$thin / 10) else verbose
  fitted
}

# Hmsc's own function, in which the name sampleMcmc finds ours.
computePredictedValues <- function(hM, ...) {
  require_hmsc(hM)
  cross_validate <- Hmsc::computePredictedValues
  refit <- function(..., nParallel = 1) sampleMcmc(..., nParallel = if (nParallel > 1) nParallel)
  environment(cross_validate) <- list2env(list(sampleMcmc = refit), parent = environment(cross_validate))
  cross_validate(hM, ...)
}
