\name{sympatry_fit}
\alias{sympatry_fit}
\alias{print.sympatry_fit}
\alias{summary.sympatry_fit}
\alias{coef.sympatry_fit}
\alias{fitted.sympatry_fit}
\alias{residuals.sympatry_fit}
\alias{plot.sympatry_fit}
\alias{predict.sympatry_fit}
\alias{as_draws.sympatry_fit}
\alias{report}
\alias{analyse}
\alias{loadFit}
\title{Read a fit}
\description{
A fit holds its model and its draws, so \code{saveRDS} keeps all of it. Its elements \code{species}, \code{sites},
\code{levels}, \code{run}, \code{convergence} and \code{warnings} describe it.
}
\usage{
\method{print}{sympatry_fit}(x, ...)
\method{summary}{sympatry_fit}(object, parameters = NULL, ...)
\method{coef}{sympatry_fit}(object, ...)
\method{fitted}{sympatry_fit}(object, ...)
\method{residuals}{sympatry_fit}(object, ...)
\method{plot}{sympatry_fit}(x, y = "effects", file, ...)
\method{predict}{sympatry_fit}(object, newdata = NULL, type = "expected", ...)
\method{as_draws}{sympatry_fit}(x, parameters = NULL, ...)
report(fit, file, ...)
analyse(fit, command, ...)
loadFit(file)
}
\arguments{
\item{x, object, fit}{The result of \code{\link{community}} or \code{loadFit}.}
\item{parameters}{Names such as \code{"Beta"} or \code{"Omega"}. By default, the main ones.}
\item{newdata}{The columns of the formula at new sites. By default, the fitted sites are predicted. A label that is
  spelt as a gap, such as \code{"NA"}, counts as one here, with a warning.}
\item{type}{\code{"expected"} or \code{"response"} for the expected value, \code{"link"} for the linear predictor,
  \code{"simulated"} for new observations, or another type of \command{sympatry predict}.}
\item{y}{The picture, such as \code{"associations"}, \code{"gradient"} or \code{"traces"}.}
\item{file}{The file to write: SVG or PNG for \code{plot}, and HTML for \code{report}. For \code{loadFit}, a fit file.}
\item{command}{A command that gives a table, such as \code{"associations"}, \code{"variance"}, \code{"evaluate"},
  \code{"loo"} or \code{"compare"}.}
\item{...}{The options of the command, with \code{maxDraws = 200} for \option{--max-draws 200} and \code{TRUE} for a
  switch. A data frame or a fit may stand for a file. \code{summary} and \code{as_draws} take \code{species} and
  \code{level}; \code{predict} takes \code{interval}, \code{draws} and \code{observed}, among others.}
}
\value{
\code{summary} and \code{analyse} give a data frame, and \code{as_draws} a \code{draws_df} of the package posterior.
\code{predict} gives a matrix of sites by species, or a data frame if you ask for \code{interval} or \code{draws}.
\code{coef} gives the posterior means of \code{Beta}, as covariates by species. \code{fitted} gives the expected values at
the fitted sites, and \code{residuals} their randomised quantile residuals. \code{plot} gives the caption, invisibly.
}
\examples{
\dontrun{
predict(fit, data.frame(WatrCont = 300, Topo = "Hummock"), interval = 0.9)
analyse(fit, "evaluate", folds = 5)
report(fit, "mites.html")
}
}
