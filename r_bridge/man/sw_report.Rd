\name{sw_report}
\alias{sw_report}
\alias{sw_volcano}
\alias{sw_manhattan}
\title{Show the Calls}
\description{
  \code{sw_report} writes one HTML page with the checks, the calls and a methods paragraph.
  \code{sw_volcano} draws each effect against -log10 p, and \code{sw_manhattan} signed -log10 p
  along the chromosomes or the blocks. Both use base graphics, and overlay any families.
  \code{\link{sw_plot}} has more figures.
}
\usage{
sw_report(data, path, ...)
sw_volcano(data, ...)
sw_manhattan(data, ...)
}
\arguments{
  \item{data}{The result of \code{\link{sw_analyze}}, or anything that \code{\link{sw_adjust}} takes.}
  \item{path}{The file to write, ending in \file{.html}.}
  \item{...}{The options of \code{\link{sw_summary}}. \code{sw_report} also takes a \code{title}, and
    \code{sw_manhattan} the columns \code{along} and \code{position}. The two figures take
    \code{highlight}, which lists the rows to name, and \code{main},
    \code{sub}, \code{xlab}, \code{ylab}, \code{xlim}, \code{ylim}, \code{cex}, \code{cex.main},
    \code{cex.lab}, \code{cex.axis}, \code{font.main}, \code{las} and \code{bty}.}
}
\value{Invisibly, the path, or the points that were drawn.}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
tests <- data.frame(z = c(4.1, -3.4, 0.3, 1.2), site = c("a", "a", "b", "b"))
sw_volcano(tests, statistic = "z", labels = c("harms", "helps"))
sw_manhattan(tests, statistic = "z", along = "site")
sw_report(tests, tempfile(fileext = ".html"), statistic = "z")
\dontshow{\})}
}
