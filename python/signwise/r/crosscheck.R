# Every method again, in R, from the evidence columns alone: p.adjust wherever it applies, and
# the paper's printed steps elsewhere. Nothing here is computed by Python.

# Columns are named by the argument that they stand for; `by` and `block` are lists of columns.
crosscheck <- function(columns, by, block, settings) {
  tests <- tail_areas(lapply(columns[names(columns) != "id"], as_number))
  tested <- !is.na(tests$upper)
  tests$id <- columns$id
  tests$block <- group_of(block, nrow(tests))
  adjusted <- direction <- rep(NA_real_, nrow(tests))

  for (rows in split(which(tested), group_of(by, nrow(tests))[tested])) {
    family <- lapply(tests, `[`, rows)
    n <- if (is.null(family$n)) length(rows) else family$n[1]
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
  if (!is.null(x$p_upper)) {
    upper <- valid(x$p_upper, x$p_upper >= 0 & x$p_upper <= 1)
    lower <- 1 - upper
    effect <- lower - upper
  } else if (!is.null(x$p_value) || !is.null(x$neg_log10_p)) {
    p <- c(x$p_value, 10^-as.numeric(x$neg_log10_p))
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
  tests
}

adjust_family <- function(tests, n, settings) {
  method <- settings$method
  q <- tests$q
  two_sided <- c(
    bonferroni = "bonferroni", holm = "holm", hochberg = "hochberg", bh = "BH", by = "BY"
  )
  covers_all_errors <- method %in% c(names(two_sided), "procedure5", "holm_2n")
  times <- if (settings$errors == "mixed" && !covers_all_errors) 2 else 1

  cutoff <- printed_steps(method, tests, n)
  if (!is.null(cutoff)) {
    level <- times * smallest_level(cutoff, q, n)
    return(list(level = level, called = q <= cutoff(settings$alpha / times)))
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
    procedure6 = p.adjust(q, "BH", n),
    procedure7 = in_blocks(q, tests$block, "BH"),
    procedure9 = on_tails("BH", 1, 1),
    bauer = p.adjust(q, "bonferroni", n),
    holm_2n = p.adjust(c(q, 1 - q), "holm", 2 * n)[seq_along(q)],
    p.adjust(2 * q, two_sided[[method]], n)
  )
  list(level = level, called = level <= settings$alpha)
}

# Text is ordered by its bytes, whatever the locale.
place_by_id <- function(tests) {
  id <- if (is.factor(tests$id)) as.character(tests$id) else tests$id
  ave(order(order(id, method = "radix")), tests$block, FUN = rank)
}

# For the methods that p.adjust cannot express: a function from the level to the largest q called.
printed_steps <- function(method, tests, n) {
  sorted <- sort(tests$q)
  shrunk <- function(alpha) alpha / (1 + alpha / n)
  two_stage <- function(first, second) {
    r <- findInterval(first / n, sorted)
    pmax(first / n, ifelse(r < n, second / (n - r), 0))
  }
  switch(method,
    procedure1 = function(alpha) two_stage(alpha, alpha),
    procedure1_prime = function(alpha) two_stage(shrunk(alpha), shrunk(alpha)),
    procedure2 = function(alpha) two_stage(alpha, shrunk(alpha)),
    procedure8 = {
      minima <- sort(p.adjust(tapply(tests$q, tests$block, min), "BH", n))
      function(alpha) findInterval(alpha, minima) * alpha / n
    }
  )
}

# Bisection on the level, which lies between q and 2nq. Levels of 1 and over are not needed.
smallest_level <- function(cutoff, q, n) {
  level <- as.numeric(q > 0)
  open <- which(q > 0 & q <= cutoff(1 - 1e-15))
  q <- q[open]
  low <- q / 2 + (q / 2 == 0) * q
  high <- pmin(4 * n * q, 1)
  for (step in seq_len(if (length(q)) 56 else 0)) {
    middle <- low * sqrt(high / low)
    called <- q <= cutoff(middle)
    high[called] <- middle[called]
    low[!called] <- middle[!called]
  }
  replace(level, open, high)
}

run <- function(request) {
  decode <- function(arrays) lapply(arrays, from_arrow) # nolint: object_usage_linter.
  found <- crosscheck(
    decode(request$columns), decode(request$by), decode(request$block), request$settings
  )
  lapply(found, to_arrow) # nolint: object_usage_linter.
}
