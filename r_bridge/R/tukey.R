# The result of TukeyHSD(). It keeps no standard errors, raw p-values or degrees of freedom, but its
# intervals and adjusted p-values determine them.

of_tukey <- function(result) {
  sizes <- vapply(result, nrow, 0L)
  table <- do.call(rbind, unname(c(result)))
  level <- attr(result, "conf.level")
  n_means <- rep(means_behind(sizes), sizes)
  if (is.null(level) || any(n_means %% 1 != 0)) stop("it has lost its level or some of its pairs")
  half_width <- (table[, "upr"] - table[, "lwr"]) / 2
  dof <- dof_of_tukey(abs(table[, "diff"]) / half_width, table[, "p adj"], level, n_means)
  std_error <- sqrt(2) * half_width / critical_ranges(level, n_means, dof)
  factor <- rep(names(result), sizes)
  rows <- fit_rows(
    rownames(table), table[, "diff"], std_error,
    dof = dof, source = factor, factor = factor
  )
  covariance <- function() { # the result says nothing of how one factor's pairs go with another's
    block_diagonal(lapply(split(std_error, rep(seq_along(sizes), sizes)), covariance_of_pairs), NA)
  }
  new_fit("TukeyHSD", rows,
    up = first_is("has the higher mean", rownames(table)[1], "-", second_level(result[[1]])),
    family = if (length(result) > 1) "factor", covariance = covariance,
    correlation_from = "design"
  )
}

# k means have k (k - 1) / 2 pairs.
means_behind <- function(n_pairs) (1 + sqrt(1 + 8 * n_pairs)) / 2

# The first of "b-a". Where levels hold hyphens, the names "c-a" and "c-b" show where "b" ends.
second_level <- function(pairs) {
  names <- rownames(pairs)
  n_means <- means_behind(length(names))
  ends <- gregexpr("-", names[1], fixed = TRUE)[[1]]
  if (n_means < 3) {
    return(NULL)
  }
  length_of_first <- nchar(names[1]) - ends
  second <- substring(names[1], 1, ends - 1)
  third <- substring(names[2], 1, nchar(names[2]) - length_of_first - 1)
  found <- second[paste(third, second, sep = "-") == names[n_means]]
  if (length(found) == 1) found
}

# qtukey() is slow, so it runs once for each number of means.
critical_ranges <- function(level, n_means, dof) {
  distinct <- unique(n_means)
  stats::qtukey(level, distinct, dof)[match(n_means, distinct)]
}

# The fewest degrees of freedom that give the adjusted p-values. `size` is each difference over the
# half width of its interval.
dof_of_tukey <- function(size, adjusted, level, n_means) {
  error_of_ptukey <- 1e-8
  error_of_repeat <- 1e-14 # the same computation again, from the numbers in the table
  most_misfit <- 1e-3
  most_dof <- 2^24
  dofs_to_scan <- 300
  misfit <- function(dof) {
    ranges <- size * critical_ranges(level, n_means, dof)
    stats::ptukey(ranges, n_means, dof, lower.tail = FALSE) - adjusted
  }
  # With too few, a p-value is too large beyond the end of its interval, and too small within it.
  are_too_few <- function(dof) sum(sign(size - 1) * misfit(dof), na.rm = TRUE) > error_of_ptukey
  enough <- 2 # the search starts low, since ptukey() loses digits where there are thousands
  while (enough < most_dof && are_too_few(enough)) enough <- 2 * enough
  too_few <- enough / 2
  while (enough - too_few > 1) {
    middle <- (too_few + enough) %/% 2
    if (are_too_few(middle)) too_few <- middle else enough <- middle
  }
  if (max(abs(misfit(enough)), na.rm = TRUE) > most_misfit) {
    stop("its adjusted p-values do not follow from its intervals")
  }
  repeats <- function(dof) max(abs(misfit(dof)), na.rm = TRUE) < error_of_repeat
  is_telling <- max(adjusted, na.rm = TRUE) > error_of_ptukey / 100
  exact <- if (is_telling) Find(repeats, enough + 0:dofs_to_scan)
  if (is.null(exact)) {
    notice(paste(
      "Tukey's p-values are too small to show their degrees of freedom, so the least that fit them",
      "were taken: %d. The raw p-values may be far too large. For exact ones, give the pairs() of",
      "emmeans instead."
    ), enough)
  }
  exact %||% enough
}

# The pairs of one factor, in TukeyHSD's order. A pair's variance is the sum of its two means'.
covariance_of_pairs <- function(std_error) {
  means <- diag(means_behind(length(std_error)))
  pairs <- which(lower.tri(means), arr.ind = TRUE)
  contrasts <- means[pairs[, 1], , drop = FALSE] - means[pairs[, 2], , drop = FALSE]
  is_known <- !is.na(std_error)
  of_means <- qr.coef(qr(abs(contrasts[is_known, , drop = FALSE])), std_error[is_known]^2)
  contrasts %*% (replace(of_means, is.na(of_means), 0) * t(contrasts))
}
