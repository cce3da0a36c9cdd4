\name{sw_plot}
\alias{sw_plot}
\title{A Figure of the Calls, as a ggplot}
\description{
  Returns a figure that ggplot2's layers, scales and themes can be added to.
  It needs the package \pkg{ggplot2}.
}
\usage{
sw_plot(data, kind = "volcano", ...)
}
\arguments{
  \item{data}{The result of \code{\link{sw_analyze}}, or anything that \code{\link{sw_adjust}} takes.
    A table that already holds calls is drawn with those, unless the options ask for a method.}
  \item{kind}{\describe{
    \item{\code{"volcano"}}{Each effect against -log10 p, with the strongest calls named and a
      dashed line at the largest p-value that was called. Each family has a panel.}
    \item{\code{"forest"}}{Each estimate with its interval, its adjusted p-value and its call.
      Adjusted intervals are thick. Ratios stand on a logarithmic axis.}
    \item{\code{"manhattan"}}{Signed -log10 p along the chromosomes or the blocks.}
    \item{\code{"qq"}}{The ranked p-values against those that chance alone would give,
      with the inflation factor of a GWAS.}
    \item{\code{"families"}}{The up and down calls in each family.}
    \item{\code{"steps"}}{The ranked p-values against the method's critical values.}
    \item{\code{"auto"}}{A forest for up to 60 tests, a Manhattan plot for a scan, and otherwise a
      volcano plot. It is the default for the result of \code{sw_analyze}.}
  }}
  \item{...}{The options of \code{\link{sw_summary}}. A Manhattan plot also takes the columns
    \code{along}, in place of the chromosomes, and \code{position}. In a volcano or a Manhattan plot,
    \code{highlight} lists the rows to name.}
}
\value{A ggplot.}
\examples{
\dontshow{if (signwise:::has_python() && requireNamespace("ggplot2")) withAutoprint(\{}
fit <- lm(Fertility ~ ., swiss)
sw_plot(fit, "forest", dependence = "known") + ggplot2::labs(title = "Swiss fertility")
\dontshow{\})}
}
