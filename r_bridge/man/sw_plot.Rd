\name{sw_plot}
\alias{sw_plot}
\title{A Figure of the Calls, as a ggplot}
\description{
  Runs the method, and returns a figure that ggplot2's layers, scales and themes can be added to.
  It needs the package \pkg{ggplot2}.
}
\usage{
sw_plot(data, kind = "volcano", ...)
}
\arguments{
  \item{data}{Anything that \code{\link{sw_adjust}} takes.}
  \item{kind}{\describe{
    \item{\code{"volcano"}}{Each effect against -log10 p, with the strongest calls named and a
      dashed line at the largest p-value that was called. Each family has a panel.}
    \item{\code{"forest"}}{Each estimate with its interval and its call.}
    \item{\code{"manhattan"}}{Signed -log10 p along the chromosomes or the blocks.}
    \item{\code{"qq"}}{The ranked p-values against those that chance alone would give.}
    \item{\code{"families"}}{The up and down calls in each family.}
    \item{\code{"steps"}}{The ranked p-values against the method's critical values.}
  }}
  \item{...}{The options of \code{\link{sw_summary}}. A Manhattan plot also takes the columns
    \code{along}, in place of the blocks, and \code{position}.}
}
\value{A ggplot.}
\examples{
\dontshow{if (signwise:::has_python() && requireNamespace("ggplot2")) withAutoprint(\{}
fit <- lm(Fertility ~ ., swiss)
sw_plot(fit, "forest", dependence = "known") + ggplot2::labs(title = "Swiss fertility")
\dontshow{\})}
}
