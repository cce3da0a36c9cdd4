# Every method again, in R, from the evidence columns alone: p.adjust wherever it applies, and
# the paper's printed steps elsewhere. Nothing here is computed by Python.

# Columns are named by the argument that they stand for; `by` and `block` are lists of columns.
crosscheck <- function(columns, by, block, settings) {
  numbers <- lapply(columns[!names(columns) %in% c("id", "covariate", "status")], as_number)
  tests <- tail_areas(numbers)
  tested <- !is.na(tests$upper)
  if (!is.null(columns$status)) tested <- tested & columns$status %in% "OK"
  if (!is.null(numbers$tested_if)) tested <- tested & !is.na(numbers$tested_if)
  tests$id <- columns$id
  tests$weight <- numbers$weights
  tests$covariate <- columns$covariate
  tests$place <- numbers$place
  tests$dof <- c(numbers[["dof"]], numbers[["shown_dof"]])
  tests$block <- group_of(block, nrow(tests))
  adjusted <- direction <- rep(NA_real_, nrow(tests))

  for (rows in split(which(tested), group_of(by, nrow(tests))[tested])) {
    family <- lapply(tests, `[`, rows)
    n <- if (is.null(family[["n"]])) length(rows) else family$n[1]
    found <- adjust_family(family, n, settings)
    adjusted[rows] <- pmin(found$level, 1)
    direction[rows] <- family$sign * found$called
  }
  list(p_adjusted = adjusted, direction = direction)
}

as_number <- function(x) suppressWarnings(as.numeric(if (is.factor(x)) as.character(x) else x))

group_of <- function(keys, rows) {
  codes <- lapply(keys, function(key) match(key, unique(key[!is.na(key)])))
  labels <- do.call(paste, c(list(integer(rows)), codes))
  match(labels, labels)
}

tail_areas <- function(x) {
  valid <- function(values, ok) replace(values, which(!ok), NA)
  effect <- c(x$statistic, x$estimate, log(valid(as.numeric(x$ratio), x$ratio >= 0)))
  if (!is.null(x$null)) {
    effect <- effect - if (is.null(x$ratio)) x$null else log(valid(x$null, x$null > 0))
  }
  if (!is.null(x$own_sign)) effect <- ifelse((effect * x$own_sign < 0) %in% TRUE, -effect, effect)
  if (!is.null(x$p_upper)) {
    upper <- valid(x$p_upper, x$p_upper >= 0 & x$p_upper <= 1)
    lower <- 1 - upper
    effect <- lower - upper
  } else if (any(c("p_value", "neg_log10_p", "log10_p", "min_effect") %in% names(x))) {
    p <- c(x$p_value, 10^-as.numeric(x$neg_log10_p), 10^as.numeric(x$log10_p))
    if (!is.null(x$min_effect)) {
      size <- if (is.null(x$ratio)) x$min_effect else log(x$min_effect)
      dof <- if (is.null(x$dof)) Inf else valid(x$dof, x$dof > 0)
      above <- function(distance) pt(-distance / valid(x$std_error, x$std_error > 0), dof)
      p <- pmin(above(abs(effect) - size) + above(abs(effect) + size), 1)
    }
    half <- valid(p, p >= 0 & p <= 1) / 2
    upper <- ifelse(effect > 0, half, 1 - half)
    lower <- ifelse(effect > 0, 1 - half, half)
  } else {
    if (!is.null(x$std_error)) effect <- effect / valid(x$std_error, x$std_error > 0)
    dof <- if (!is.null(x$dof)) valid(x$dof, x$dof > 0)
    upper <- if (is.null(dof)) pnorm(-effect) else pt(-effect, dof)
    lower <- if (is.null(dof)) pnorm(effect) else pt(effect, dof)
  }
  tests <- data.frame(q = pmin(upper, lower), sign = sign(effect))
  tests$upper <- replace(upper, which(effect == 0 & !is.na(upper)), 0.5)
  tests$lower <- replace(lower, which(effect == 0), 0.5)
  tests$n <- x$n_tests
  is_statistic <- !is.null(x$statistic) || !is.null(x$std_error)
  if (is_statistic) tests$statistic <- effect
  tests
}

adjust_family <- function(tests, n, settings) {
  method <- settings$method
  if (!is.null(settings$matrix)) {
    level <- with_correlation(tests, settings)
    return(list(level = level, called = level <= settings$alpha))
  }
  weight <- if (!is.null(tests$weight)) tests$weight / mean(tests$weight) else 1
  two_sided <- c(
    bonferroni = "bonferroni", holm = "holm", hochberg = "hochberg", bh = "BH", by = "BY"
  )
  covers_all_errors <- method %in% c(names(two_sided), "procedure5", "holm_2n")
  times <- if (settings$errors == "mixed" && !covers_all_errors) 2 else 1
  # Under an FDR method, a row with no sign must not count as a discovery.
  is_fdr <- method %in% c(paste0("procedure", 6:8), "bh", "by", "block_bh", "adaptive_bh")
  per_q <- if (method %in% names(two_sided)) 2 else times
  muted <- function(q) replace(q, is_fdr & tests$sign == 0 & per_q * q < 0.5, 0.5)
  q <- muted(tests$q)
  if (method == "adaptive_bh") weight <- adaptive_weights(2 * q, tests$covariate)
  q <- tests$q <- muted(replace(pmin(q / weight, 1), weight == 0, 1))

  cutoff <- printed_steps(method, tests, n)
  if (!is.null(cutoff)) {
    level <- times * smallest_level(cutoff, q, n)
    return(list(level = level, called = q <= cutoff(settings$alpha / times, seq_along(q))))
  }
  in_blocks <- function(p, block, how) {
    ave(p, block, FUN = function(part) p.adjust(part, how) * n / length(part))
  }
  on_tails <- function(how, up, down) {
    level <- ifelse(
      tests$sign > 0, p.adjust(tests$upper, how, n) / up, p.adjust(tests$lower, how, n) / down
    )
    replace(level, tests$sign == 0, 1)
  }
  level <- times * switch(method,
    procedure3 = p.adjust(q / (1 - q), "holm", n),
    procedure4 = in_blocks(q / (1 - q), tests$block, "holm"),
    procedure4_transposed = in_blocks(q / (1 - q), place_by_id(tests), "holm"),
    procedure5 = on_tails("hochberg", settings$split, 1 - settings$split),
    adaptive_bh = ,
    procedure6 = p.adjust(q, "BH", n),
    procedure7 = in_blocks(q, tests$block, "BH"),
    procedure9 = on_tails("BH", 1, 1),
    bauer = p.adjust(q, "bonferroni", n),
    holm_2n = p.adjust(c(q, 1 - q), "holm", 2 * n)[seq_along(q)],
    p.adjust(2 * q, two_sided[[method]], n)
  )
  list(level = level, called = level <= settings$alpha)
}

# A family with one number of degrees of freedom is multivariate t. Otherwise each row becomes a z.
with_correlation <- function(tests, settings) {
  dof <- if (length(unique(tests$dof)) == 1) tests$dof[1] else Inf
  x <- -tests$sign * qt(tests$q, dof)
  columns <- settings$matrix[, tests$place, drop = FALSE]
  if (settings$resampled) {
    x <- if (is.null(tests$statistic)) x else tests$statistic
    return(correlated_levels(settings$method, x, dof, NULL, columns)) # nolint: object_usage_linter.
  }
  correlation <- cov2cor(columns[tests$place, , drop = FALSE])
  correlated_levels(settings$method, x, dof, correlation, NULL) # nolint: object_usage_linter.
}

# Text is ordered by its bytes, whatever the locale.
place_by_id <- function(tests) {
  id <- if (is.factor(tests$id)) as.character(tests$id) else tests$id
  ave(order(order(id, method = "radix")), tests$block, FUN = rank)
}

# For the methods that p.adjust cannot express: a function from the level to the largest q that
# is called, for each of some rows.
printed_steps <- function(method, tests, n) {
  sorted <- sort(tests$q)
  shrunk <- function(alpha, rows) alpha / (1 + alpha / n)
  two_stage <- function(first, second) {
    r <- findInterval(first / n, sorted)
    pmax(first / n, ifelse(r < n, second / (n - r), 0))
  }
  switch(method,
    procedure1 = function(alpha, rows) two_stage(alpha, alpha),
    procedure1_prime = function(alpha, rows) two_stage(shrunk(alpha), shrunk(alpha)),
    procedure2 = function(alpha, rows) two_stage(alpha, shrunk(alpha)),
    procedure8 = {
      minima <- sort(p.adjust(tapply(tests$q, tests$block, min), "BH", n))
      function(alpha, rows) findInterval(alpha, minima) * alpha / n
    },
    block_bh = block_bh_cutoff(tests$q, tests$block, n)
  )
}

block_bh_cutoff <- function(q, block, n) {
  minima <- sort(tapply(q, block, min))
  passing <- lapply(0:6, function(j) sort(p.adjust(minima[seq_along(minima) > j], "BH", n)))
  b <- function(j, alpha) findInterval(alpha, passing[[j + 1]])
  # The j fullest blocks hold, of each rank inside a block, the first j rows to reach that rank.
  sorted <- sort(q)
  rank_in_block <- ave(seq_along(q), block[order(q)], FUN = seq_along)
  arrival <- ave(rank_in_block, rank_in_block, FUN = seq_along)
  own <- lapply(split(q, block), sort)
  function(alpha, rows) {
    limit <- b(6, alpha)
    for (j in 5:1) {
      limit <- pmax(b(j, alpha), 1 + findInterval(limit * alpha / n, sorted[arrival > j + 1]))
    }
    threshold <- rep_len(limit * alpha / n, length(rows))
    inside <- numeric(length(rows))
    for (at in split(seq_along(rows), block[rows])) {
      inside[at] <- findInterval(threshold[at], own[[as.character(block[rows[at[1]]])]])
    }
    pmax(b(0, alpha), 1 + findInterval(threshold, sorted) - inside) * alpha / n
  }
}

adaptive_weights <- function(p, covariate) {
  n <- length(p)
  bin <- if (is.null(covariate)) integer(n) else covariate
  if (is.numeric(covariate)) {
    smaller <- rank(covariate, na.last = "keep", ties.method = "min") - 1
    bin <- (min(max(n %/% 1000, 1), 20) * smaller) %/% n
  }
  bin <- match(bin, unique(bin[!is.na(bin)]), nomatch = 0)
  bin <- match(bin, unique(bin))
  large <- tabulate(bin[p > 0.5], max(bin))
  others <- tabulate(bin[p <= 0.5], max(bin))
  phi <- function(g) {
    moved <- seq_along(large) == g
    r <- others - moved
    d <- pmax(large + moved, 1)
    e <- max(sum(r) / sum(d) - 1, 0)
    v <- (1 + e) * (2 + e) / d
    tau <- max(mean((r / d - 1 - e)^2 - v), 0)
    u <- pmax(e + (r / d - 1 - e) * tau / (tau + v), 0) + sqrt(v) / 2
    n * u[g] / (2 * sum(d * u))
  }
  vapply(seq_along(large), phi, 0)[bin] * (p <= 0.5)
}

# Bisection on the level, which lies between q and 2nq. Levels of 1 and over are not needed.
smallest_level <- function(cutoff, q, n) {
  level <- as.numeric(q > 0)
  open <- which(q > 0 & q <= cutoff(1 - 1e-15, seq_along(q)))
  q <- q[open]
  low <- q / 2 + (q / 2 == 0) * q
  high <- pmin(4 * n * q, 1)
  for (step in seq_len(if (length(q)) 56 else 0)) {
    middle <- low * sqrt(high / low)
    called <- q <= cutoff(middle, open)
    high[called] <- middle[called]
    low[!called] <- middle[!called]
  }
  replace(level, open, high)
}

r_version <- function() as.character(getRversion())

run <- function(request) {
  decode <- function(arrays) lapply(arrays, from_arrow) # nolint: object_usage_linter.
  if (!is.null(request$matrix)) {
    request$settings$matrix <- matrix(decode(request["matrix"])[[1]], ncol = request$settings$width)
  }
  found <- crosscheck(
    decode(request$columns), decode(request$by), decode(request$block), request$settings
  )
  lapply(found, to_arrow) # nolint: object_usage_linter.
}
