\name{sw_methods}
\alias{sw_methods}
\title{List the Methods}
\description{Every method that \code{\link{sw_adjust}} offers.}
\usage{sw_methods()}
\value{A data frame with each method's name, source, error rate and assumption. The column
  \code{family} says which errors the method's theorem covers: \code{"F"} those of
  \code{errors = "mixed"}, and \code{"F1"} those of \code{errors = "sign"}. An \code{"F1"} method
  covers mixed errors too, by running at half the level.}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
sw_methods()[c("method", "control", "dependence")]
\dontshow{\})}
}
