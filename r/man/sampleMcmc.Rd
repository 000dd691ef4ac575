\name{sampleMcmc}
\alias{sampleMcmc}
\alias{computePredictedValues}
\title{Fit an Hmsc model with Sympatry's sampler}
\description{
Write \code{sympatry::} before \code{sampleMcmc} in an Hmsc script. The result is the Hmsc object with its draws, and
Hmsc's own functions work on it. Write it before \code{computePredictedValues} too if you cross-validate, since Hmsc's
function refits each fold with its own sampler. \code{set.seed} makes a run repeat.
}
\usage{
sampleMcmc(hM, samples = NULL, transient = NULL, thin = 1, initPar = NULL,
           verbose = NULL, adaptNf = NULL,
           nChains = if (is.null(samples)) 4 else 1, nParallel = NULL,
           useSocket = TRUE, dataParList = NULL, updater = list(),
           fromPrior = FALSE, alignPost = TRUE, engine = "R", ..., file = NULL)
computePredictedValues(hM, ...)
}
\arguments{
\item{hM}{A model made by \code{Hmsc::Hmsc}, with any priors of \code{Hmsc::setPriors}.}
\item{samples}{The draws to keep in each chain. Without it, the run goes on until it has converged.}
\item{transient}{The sweeps of warm-up, in which the sampler tunes itself. By default 1,000, or 500 without
  \code{samples}.}
\item{thin}{The sweeps for each draw that is kept.}
\item{initPar}{Starting values are refused. \code{"fixed effects"} has no effect, and a message says so.}
\item{verbose}{0 shows only warnings and errors.}
\item{adaptNf}{0 keeps a level at its \code{nfMin} factors. With any other value, their number adapts throughout the
  warm-up.}
\item{nChains}{The number of chains.}
\item{nParallel}{The most threads to use. By default, all the cores.}
\item{useSocket}{Not needed, since the chains run on threads.}
\item{dataParList, alignPost}{These have no effect, and a message says so. Signs are always aligned.}
\item{updater}{Switching off \code{Gamma2} or \code{GammaEta} has no effect. Switching off any other is refused.}
\item{fromPrior, engine}{Only the defaults are accepted.}
\item{...}{For \code{sampleMcmc}: \code{rhat}, \code{ess}, \code{maxSweeps}, \code{maxSeconds}, \code{seed} and
  \code{restart}, as in \code{\link{community}}. For \code{computePredictedValues}: the arguments of Hmsc's function.}
\item{file}{Where to save Sympatry's own fit as well, for \code{\link{loadFit}} and the command line.}
}
\value{
\code{hM} with its \code{postList}, and with \code{convergence}, which holds Sympatry's verdict. Its \code{samples},
\code{transient} and \code{thin} are those of the run.
}
\examples{
\dontrun{
data(mite, mite.env, package = "vegan")
model <- Hmsc::Hmsc(1 * (mite > 0), ~ WatrCont + Topo, mite.env, distr = "probit")
model <- sympatry::sampleMcmc(model)
Hmsc::getPostEstimate(model, "Beta")
}
}
