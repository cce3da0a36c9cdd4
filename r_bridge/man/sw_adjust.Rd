\name{sw_adjust}
\alias{sw_adjust}
\alias{sw_summary}
\alias{sw_inspect}
\alias{signwise}
\title{Call Effects Up or Down, with Control of Sign Errors}
\description{
  \code{sw_adjust} adds an adjusted p-value and a signed call to each row of a table of tests.
  \code{sw_summary} counts the calls in each family and states their guarantee. A family is a
  group of rows with its own error rate. By default the calls are those of
  \code{p.adjust(p, "BH")}, with signs.
  \code{sw_inspect} shows how the table is read, and the result of each check.
}
\usage{
sw_adjust(data, ...)
sw_summary(data, ...)
sw_inspect(data, ...)
}
\arguments{
  \item{data}{A data frame, tibble, data.table or Bioconductor \code{DataFrame}, with a row for
    each test. Or a fitted model, a coefficient matrix, a test such as \code{t.test} or
    \code{TukeyHSD}, a result of emmeans, multcomp, marginaleffects, mice, limma or edgeR, or a list
    of fits or tests. These come back as a data frame with their own tests. Unless \code{terms} is
    given, intercepts, thresholds and scales are left out, and several fits have a family for each
    term.}
  \item{...}{Named options, listed below. Columns are named in quotes.}
}
\section{Evidence}{
  These options name the columns that hold the tests. With none of them,
  the output of DESeq2, limma, edgeR, Seurat, broom and others is recognised,
  and a message says which columns were taken.
  \describe{
    \item{\code{statistic}}{A z statistic, or a t statistic with \code{dof}, a number or a column.}
    \item{\code{estimate} or \code{ratio}, with \code{std_error}}{Their quotient is the statistic.
      A ratio enters by its logarithm.}
    \item{\code{p_value} or \code{neg_log10_p}}{A two-sided p-value. \code{statistic},
      \code{estimate} or \code{ratio} gives its sign.}
    \item{\code{p_upper}}{A one-sided p-value that is small for a positive effect.}
    \item{\code{null}}{The value that \code{estimate} or \code{ratio} is tested against: a number or
      a column. Up then means above it.}
  }
}
\section{Method}{
  \describe{
    \item{\code{control}}{\code{"fdr"} (the default) bounds the expected share of calls that are
      wrong, and \code{"fwer"} the chance of any wrong call.}
    \item{\code{dependence}}{\code{"independent"} (the default), \code{"within_blocks"} (blocks are
      independent of each other), \code{"between_blocks"} (rows are independent inside a block),
      \code{"positive"}, \code{"arbitrary"}, or \code{"known"}, which takes the correlation from a fit
      or from one of the next two options.}
    \item{\code{covariance}, \code{draws}}{The tests' covariance or correlation matrix, or a matrix of
      centred, resampled statistics with a column for each test. Column names are matched to the
      column \code{id} or to the row names. Without names, the columns follow the table's rows.}
    \item{\code{method}}{A name from \code{\link{sw_methods}}, in place of \code{control} and
      \code{dependence}.}
    \item{\code{errors}}{Which calls count as errors. \code{"mixed"} (the default): a wrong sign, or
      any call on a true zero. \code{"sign"}: only a wrong sign, with zero counted as down.}
    \item{\code{alpha}}{The bound on the error rate in each family, 0.05 by default.}
    \item{\code{terms}}{The rows of a fit, or of each fit in a list, to test. A factor's name takes
      all its levels, and \code{"Intercept"} names the intercept. The rows are one family, unless
      \code{by} is given.}
    \item{\code{by}}{The columns that define families. The default is the dplyr grouping;
      \code{character()} makes one family.}
    \item{\code{block}, \code{id}}{The columns that define blocks, and for
      \code{"procedure4_transposed"} an order inside them that was fixed in advance.}
    \item{\code{n_tests}}{The number of tests in the whole family, if the table holds only the top
      hits.}
    \item{\code{weights}}{A column of weights that were fixed before the data were seen.}
    \item{\code{covariate}}{For \code{"adaptive_bh"}: a column that predicts a test's power, such
      as the mean count.}
    \item{\code{min_effect}}{Test whether each effect exceeds this size, and not just whether it is
      zero.}
    \item{\code{per}}{For \code{sw_summary}: \code{"block"} gives a row for each block.}
    \item{\code{split}}{The share of \code{alpha} that \code{"procedure5"} spends on up calls.}
    \item{\code{on_invalid}}{\code{"skip"} treats impossible values as missing, with a warning.}
    \item{\code{labels}}{Your words for down and for up. \code{sw_adjust} puts them in \code{call}.
      A column of these words can give the sign.}
    \item{\code{check}}{\code{FALSE} skips the checks that catch a misread table.}
    \item{\code{prefix}}{For \code{sw_adjust}: text to put before the new columns' names.}
    \item{\code{log10}}{For \code{sw_adjust}: \code{TRUE} adds \code{neg_log10_p_adjusted}.}
    \item{\code{intervals}}{\code{TRUE} requires adjusted intervals, which \code{sw_adjust} adds as
      \code{conf_low} and \code{conf_high}. For the FWER with a known correlation, it chooses
      \code{"max_t"}.}
  }
}
\section{Python}{
  The first call starts Python: the one that reticulate chooses if it has the dependencies, else the one from
  \code{\link{sw_install}}, else the one behind the \command{signwise} command on \env{PATH}. To name one, set \env{RETICULATE_PYTHON}
  first. Errors inherit from \code{signwise_error}, warnings from \code{signwise_warning} and
  messages from \code{signwise_notice}. Their field \code{remedy} is a list of options that were tried
  on the table and work, or \code{NULL}.
}
\value{
  \code{sw_adjust} returns \code{data}, in its own class, with \code{p_adjusted}, the smallest level
  that calls the row, and \code{direction}: 1 (up), -1 (down) or 0 (no call). Both are \code{NA} where evidence is missing.
  \code{sw_summary} returns a row for each family, and \code{sw_inspect} one for each check.
}
\references{
  Guo, W. and Romano, J. P. On stepwise control of directional errors under independence and some
  dependence.
}
\examples{
\dontshow{if (signwise:::has_python()) withAutoprint(\{}
sites <- data.frame(
  outcome = rep(c("pain", "sleep"), each = 3),
  z = c(3.9, -3.1, 0.4, 2.8, NA, -0.9)
)
sw_adjust(sites, statistic = "z", block = "outcome", dependence = "between_blocks")
sw_summary(sites, statistic = "z", by = "outcome", control = "fwer")
\dontshow{\})}
}
