\name{sw_p_adjust}
\alias{sw_p_adjust}
\title{Adjust a Vector of P-values}
\description{
  A counterpart of \code{\link[stats]{p.adjust}}, which it equals for the methods that both have.
}
\usage{
sw_p_adjust(p, method = "holm", n = NULL, sign = NULL, block = NULL,
            weights = NULL, covariate = NULL, ...)
}
\arguments{
  \item{p}{Two-sided p-values. \code{NA} stays \code{NA}, and is not counted.}
  \item{method}{A name from \code{\link{sw_methods}}, or one such as \code{"BH"} or \code{"fdr"}.
    The default is that of \code{p.adjust}.}
  \item{n}{The full number of tests, if \code{p} holds only the smallest.}
  \item{sign, block, weights, covariate}{A value for each p-value, as in \code{\link{sw_adjust}}.
    Only \code{"procedure5"} and \code{"procedure9"} need the signs.}
  \item{...}{\code{errors} and \code{check}, as in \code{\link{sw_adjust}}.}
}
\value{The adjusted p-values, with the names of \code{p}.}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
sw_p_adjust(c(a = 0.01, b = NA, c = 0.04), "BH")
\dontshow{\})}
}
