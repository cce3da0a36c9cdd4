\name{sw_stack}
\alias{sw_stack}
\title{Reshape Several Contrasts to One Row for Each Test}
\description{
  Columns whose names share a label, as \code{logFC_day1} and \code{p_day1} do, are one contrast.
  \code{sw_stack} puts the contrasts under each other, ready for \code{\link{sw_adjust}}.
}
\usage{
sw_stack(data)
}
\arguments{
  \item{data}{A data frame with several contrasts side by side.}
}
\value{
  The other columns, repeated, then \code{contrast}, then the contrasts' columns without that label.
  Row names become the column \code{name}.
}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
wide <- data.frame(gene = c("a", "b"), z_day1 = c(3.9, 0.2), z_day2 = c(-3.1, 1))
sw_adjust(sw_stack(wide), by = "contrast")
\dontshow{\})}
}
