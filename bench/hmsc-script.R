# One Hmsc script, before and after its line is changed. Needs the R packages Hmsc, vegan and sympatry.
# usage: Rscript bench/hmsc-script.R
suppressMessages(library(Hmsc))
data(mite, mite.env, package = "vegan")
design <- data.frame(core = factor(rownames(mite)))
model <- Hmsc(
  1 * (mite > 0), XFormula = ~ SubsDens + WatrCont + Topo, XData = mite.env, distr = "probit",
  studyDesign = design, ranLevels = list(core = HmscRandomLevel(units = levels(design$core)))
)

measure <- function(name, sampler, ..., chains = 2) {
  set.seed(1)
  # The command is a child process, whose time counts too.
  seconds <- sum(system.time(fitted <- sampler(model, ..., nChains = chains, nParallel = 1, verbose = 0))[-3])
  draws <- convertToCodaObject(fitted)
  lowest <- function(chains) min(coda::effectiveSize(chains))
  cat(sprintf(
    "%-26s %6.1f CPU s; lowest ESS of Beta %4.0f, of Omega %4.0f\n",
    name, seconds, lowest(draws$Beta), lowest(draws$Omega[[1]])
  ))
}
measure("Hmsc", Hmsc::sampleMcmc, samples = 250, thin = 10, transient = 1250)
measure("Sympatry", sympatry::sampleMcmc, samples = 250, thin = 10, transient = 1250)
measure("Sympatry, until converged", sympatry::sampleMcmc, chains = 4)
