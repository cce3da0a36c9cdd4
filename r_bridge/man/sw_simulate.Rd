\name{sw_simulate}
\alias{sw_simulate}
\title{Error Rates and Power for a Design}
\description{Runs the methods on simulated studies whose true effects are known.}
\usage{sw_simulate(effects = NULL, ...)}
\arguments{
  \item{effects}{The true effects, in units of the noise's scale: for normal noise, standard errors.}
  \item{...}{Named options:
    \describe{
      \item{\code{n_tests}, \code{share}, \code{size}}{In place of \code{effects}: their number, the
        share that is not zero, and the size of those.}
      \item{\code{dependence}, \code{rho}, \code{n_blocks}}{\code{"independent"},
        \code{"equicorrelated"}, \code{"ar1"}, \code{"within_blocks"}, \code{"between_blocks"} or a
        correlation matrix; the correlation, 0.5 by default; and the number of blocks.}
      \item{\code{noise}, \code{dof}}{\code{"normal"}, \code{"cauchy"}, or \code{"t"} with
        \code{dof}.}
      \item{\code{methods}, \code{errors}, \code{alpha}}{As in \code{\link{sw_compare}}.}
      \item{\code{weights}, \code{covariate}, \code{min_effect}}{As in \code{\link{sw_adjust}}, with
        a number for each test in the first two.}
      \item{\code{replicates}, \code{seed}}{10,000 and 0 by default. \code{set.seed} has no
        effect.}
    }}
}
\value{A data frame with a row for each method: whether the design meets its assumptions, its
  error rates and its power. \code{mdfwer} and \code{mdfdr} count wrong signs and calls on a true
  zero, \code{f1_*} the errors of \code{errors = "sign"}, \code{type1_*} only calls on a true zero,
  and \code{sign_*} only wrong signs. Columns that end in \code{_se} hold Monte Carlo standard errors.}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
result <- sw_simulate(n_tests = 50, share = 0.2, size = 3, replicates = 1000,
                      methods = c("procedure6", "by"))
result[c("method", "mdfdr", "power")]
\dontshow{\})}
}
