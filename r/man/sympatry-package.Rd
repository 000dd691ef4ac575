\name{sympatry-package}
\alias{sympatry-package}
\alias{sympatry}
\title{Fast Bayesian joint species distribution models}
\description{
\code{\link{community}} fits a model from one formula, and \code{\link{sampleMcmc}} fits a model that was built with
the package Hmsc. Both write the model out, run the command \command{sympatry}, and read its fit.
}
\section{Finding the command}{
The package looks for \command{sympatry} and \command{node} on the \env{PATH}. If R does not see them there, set the
options \code{sympatry.command} and \code{sympatry.node}, or the environment variables \env{SYMPATRY_COMMAND} and
\env{SYMPATRY_NODE}. The command may also be given as the folder of Sympatry.
}
\section{Conditions}{
An error has the class \code{sympatry_error}, and also \code{sympatry_input_error} if the fault is in what you gave.
A warning has the class \code{sympatry_warning}. Progress and notes are messages.
}
