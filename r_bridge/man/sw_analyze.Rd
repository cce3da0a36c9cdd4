\name{sw_analyze}
\alias{sw_analyze}
\alias{print.signwise_analysis}
\alias{summary.signwise_analysis}
\alias{plot.signwise_analysis}
\alias{confint.signwise_analysis}
\alias{as.data.frame.signwise_analysis}
\alias{tidy.signwise_analysis}
\alias{glance.signwise_analysis}
\title{One Analysis that Prints, Plots and Goes into a Paper}
\description{
  Calls each effect up, down or neither, as \code{\link{sw_adjust}} does, and keeps the result. Its
  print, tables, figures and methods paragraph all describe the same calls, and take none of the
  options again. It can be saved with \code{saveRDS}.
}
\usage{
sw_analyze(data, ...)

\method{plot}{signwise_analysis}(x, kind = "auto", ...)
\method{confint}{signwise_analysis}(object, parm, level = NULL, exponentiate = FALSE, ...)
\method{tidy}{signwise_analysis}(x, conf.int = NULL, conf.level = NULL, exponentiate = FALSE, ...)
\method{glance}{signwise_analysis}(x, ...)
}
\arguments{
  \item{data}{A table, a fit or a list of fits, as for \code{\link{sw_adjust}}.}
  \item{...}{For \code{sw_analyze}, the options of \code{\link{sw_adjust}}. For \code{plot},
    \code{highlight}, \code{along} and \code{position}, as in \code{\link{sw_plot}}.}
  \item{x, object}{The result of \code{sw_analyze}.}
  \item{kind}{A figure of \code{\link{sw_plot}}. The default suits the table.}
  \item{parm}{The rows to give, by name or by number. The default is all.}
  \item{level, conf.level}{The intervals have the level \code{1 - alpha} of the calls. Any other is
    an error.}
  \item{conf.int}{\code{TRUE} requires adjusted intervals, and \code{FALSE} leaves them out. By
    default they are given if the method has them.}
  \item{exponentiate}{Whether to give the exponentials of the estimates and their limits.}
}
\value{
  A list of class \code{signwise_analysis}, with these parts:
  \item{table, summary, checks}{What \code{\link{sw_adjust}}, \code{\link{sw_summary}} and
    \code{\link{sw_inspect}} return. \code{as.data.frame} and \code{summary} give the first two.}
  \item{methods_text}{A paragraph for a methods section, and its references.}
  \item{formatted(decimals = NULL)}{The table for a paper, as text for \code{knitr::kable}. Each
    heading says whether its numbers are adjusted. The coefficients of logistic, Poisson and Cox
    models are shown as ratios.}

  \code{plot} returns a ggplot, and \code{confint} a matrix of the adjusted limits. Under an FDR
  method only the calls have those. broom's \code{tidy} has a row for each test, with the raw
  \code{p.value}, and the adjusted \code{adj.p.value}, \code{conf.low} and \code{conf.high}.
  The \code{std.error} of a ratio is that of its logarithm. \code{glance} has one row of counts.
}
\seealso{\code{\link{sw_report}} writes an analysis as one HTML page.}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
fit <- lm(weight ~ group, PlantGrowth)
result <- sw_analyze(fit, terms = "group", control = "fwer", dependence = "known", intervals = TRUE)
result
result$formatted()
confint(result)
writeLines(result$methods_text)
\dontshow{\})}
}
