\name{community}
\alias{community}
\alias{resume}
\title{Fit a joint species distribution model}
\description{
Each species gets its own coefficients, and latent factors capture the associations between species that remain.
Unless you give \code{samples}, the run goes on until it has converged. \code{set.seed} makes it repeat.
}
\usage{
community(Y, formula, data = NULL, family, ..., file = NULL, quiet = FALSE)
resume(fit, ..., file = if (is.character(fit)) fit, quiet = FALSE)
}
\arguments{
\item{Y}{A matrix or data frame, with a row per site and a column per species. It may hold \code{NA}.}
\item{formula}{A formula with nothing before the tilde, such as \code{~ depth + (1 | region/plot) + gp(x, y)}. It can
  use the columns of \code{data} and R's usual functions, but not your own variables or functions.}
\item{data}{A data frame with a row per site, or a list of them. Factors keep the order of their levels.}
\item{family}{A name such as \code{"probit"}, \code{"poisson"}, \code{"neg_binomial"} or \code{"normal"}, or one for
  each species. A wrong name gets the whole list. \code{binomial()}, \code{poisson()} and \code{gaussian()} work too.}
\item{...}{Any other option of \code{community()} in Sympatry's manual, such as \code{traits} (a data frame),
  \code{traitFormula}, \code{tree} (of class \code{phylo}), \code{Ntrials}, \code{nf} or \code{priors} (a list).
  Also the options of the run: \code{chains}, \code{warmup}, \code{samples}, \code{thin}, \code{siteThin},
  \code{seed}, \code{threads}, \code{rhat}, \code{ess}, \code{maxSweeps}, \code{maxSeconds} and \code{restart}.}
\item{file}{Where to save the fit as well. A run that is interrupted then keeps what it has sampled, and
  \code{resume} takes it on.}
\item{fit}{A fit to go on with, or the path of its file. A stopped run gets the draws that it would have had. A fit that
  had all its \code{samples} goes on to a new total, if you give one. Otherwise it goes on until it has converged, for
  which a path needs \code{converge = TRUE}.}
\item{quiet}{Whether to show only warnings and errors.}
}
\details{
Tables are matched by their row names. A table without any may name its rows in a column, such as \code{site} or
\code{species}. Otherwise rows are matched by position.
}
\value{
A \code{\link{sympatry_fit}}.
}
\examples{
\dontrun{
data(mite, mite.env, package = "vegan")
fit <- community(mite > 0, ~ WatrCont + Topo, mite.env, family = "probit")
summary(fit, "Beta", species = "LRUG")
}
}
