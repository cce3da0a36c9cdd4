# max_t, max_t_2n and dby again, from their definitions, in base R.

# The adjusted p-values of one family. `x` holds the signed statistics and `dof` is one number,
# Inf for z. Give either `correlation`, which may be singular, or `draws`, with a row for each
# resample. From draws the values are exact; from a correlation, within 2% of the exact ones.
correlated_levels <- function(method, x, dof, correlation = NULL, draws = NULL) {
  stopifnot(
    method %in% c("max_t", "max_t_2n", "dby"),
    xor(is.null(correlation), is.null(draws)),
    method != "dby" || is.null(draws)
  )
  n <- length(x)
  if (n == 0) return(numeric())
  if (!is.null(correlation)) correlation <- unname(cov2cor(as.matrix(correlation)))
  if (method == "dby") return(dby_levels(unname(x), dof, correlation))

  # Rows go by falling size and are turned to point up. Step j then watches every row's lower
  # tail, and the upper tails from row first[j] on.
  ranked <- order(-abs(x))
  size <- unname(abs(x))[ranked]
  turn <- ifelse(x[ranked] < 0, -1, 1)
  first <- if (method == "max_t") rep(1, n) else seq_len(n)
  chance <- if (is.null(draws)) {
    turned <- correlation[ranked, ranked, drop = FALSE] * outer(turn, turn)
    with_fixed_seed(maximum_chances(size, first, dof, turned))
  } else {
    turned <- as.matrix(draws)[, ranked, drop = FALSE] * rep(turn, each = nrow(draws))
    (1 + times_reached(turned, size, first)) / (nrow(draws) + 1)
  }
  replace(numeric(n), ranked, cummax(chance))
}

with_fixed_seed <- function(value) {
  home <- globalenv()
  saved <- home[[".Random.seed"]]
  kinds <- RNGkind()
  on.exit({
    suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
    if (is.null(saved)) rm(".Random.seed", envir = home) else home[[".Random.seed"]] <- saved
  })
  set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  value
}

# For each step, the number of rows of `w` whose maximum reaches the step's size.
times_reached <- function(w, size, first) {
  largest <- rep(-Inf, nrow(w))
  for (i in seq_along(size)) largest <- pmax(largest, -w[, i])
  count <- numeric(length(size))
  for (i in rev(seq_along(size))) {
    largest <- pmax(largest, w[, i])
    for (j in which(first == i)) count[j] <- sum(largest >= size[j])
  }
  count
}

# Each step's chance is that of a union of half-spaces. Where the union is likely, a plain count
# is quicker. Either way, batches are drawn until the relative standard error is about 0.5%.
maximum_chances <- function(size, first, dof, correlation, batch = 2000) {
  parts <- eigen(correlation, symmetric = TRUE)
  kept <- parts$values > 1e-12
  root <- t(parts$vectors[, kept, drop = FALSE]) * sqrt(parts$values[kept])
  normal <- function() matrix(rnorm(batch * nrow(root)), batch) %*% root
  count <- function() {
    divisor <- if (is.finite(dof)) sqrt(rchisq(batch, dof) / dof) else 1
    times_reached(normal() / divisor, size, first)
  }
  bound <- (2 * length(size) - first + 1) * pt(-size, dof)
  chance <- count() / batch
  likely <- chance > 0.3
  if (any(likely)) {
    least <- min(chance[likely])
    passes <- max(5, ceiling((1 - least) / (least * batch * 0.004^2)))
    chance <- Reduce(`+`, replicate(passes, count(), simplify = FALSE)) / (passes * batch)
  }
  rare <- !likely & bound > 0
  if (any(rare)) {
    chance[rare] <- bound[rare] * union_shares(normal, size[rare], first[rare], dof, correlation)
  }
  pmin(chance, bound)
}

# Each union's chance, as a share of the sum of its half-spaces' chances. The share is smooth in
# the size, so many close sizes are served by a spline through a few.
union_shares <- function(normal, size, first, dof, correlation) {
  place <- log(-qnorm(pt(-size, dof, log.p = TRUE), log.p = TRUE))
  knots <- seq(min(place), max(place), length.out = 4 + ceiling(diff(range(place)) / 0.25))
  if (length(unique(round(place, 6))) <= length(knots)) {
    at <- unique(size)
    weight <- outer(size, at, "==") + 0
  } else {
    at <- -qt(pnorm(-exp(knots), log.p = TRUE), dof, log.p = TRUE)
    weight <- apply(diag(length(knots)), 2, function(unit) splinefun(knots, unit)(place))
  }
  sums <- array(0, c(dim(weight), 3))
  total <- function(power) matrix(sums[, , power + 1], nrow(weight))
  open <- weight != 0
  for (pass in 1:400) {
    inverse_counts <- union_sampler(normal(), dof, correlation)
    for (k in which(colSums(open) > 0)) {
      steps <- open[, k]
      sums[steps, k, ] <- sums[steps, k, ] + inverse_counts(at[k], first[steps])
    }
    variance <- total(2) / total(1)^2 - 1 / total(0)
    if (pass >= 5) open <- open & variance * pmin(1, 4 * weight^2) > 0.005^2
    if (!any(open)) break
  }
  exp(rowSums(weight * log(total(1) / total(0)), na.rm = TRUE))
}

# Owen, Maximov and Chertkov's estimator: put each draw inside one half-space, and average 1/K,
# where K half-spaces hold. For a size, the function returned gives a row for each of `first`:
# the number of values of 1/K, their sum, and the sum of their squares.
union_sampler <- function(z, dof, correlation) {
  batch <- nrow(z)
  n <- ncol(z)
  space <- rep_len(sample.int(2 * n), batch)
  row <- (space - 1) %% n + 1
  side <- ifelse(space > n, 1, -1)
  own <- cbind(seq_len(batch), row)
  rho <- correlation[row, , drop = FALSE]
  residual <- z - rho * z[own]
  if (is.finite(dof)) residual <- residual / sqrt(rchisq(batch, dof + 1))
  depth <- log((sample.int(batch) - runif(batch)) / batch)
  function(size, first) {
    beyond <- pmax(-qt(depth + pt(-size, dof, log.p = TRUE), dof, log.p = TRUE), size)
    spread <- if (is.finite(dof)) sqrt(dof + beyond^2) else 1
    w <- rho * (side * beyond) + residual * spread
    w[own] <- side * beyond
    holding <- rowSums(abs(w) >= size)
    sums <- matrix(0, n, 3)
    for (j in seq_len(max(first))) {
      if (j %in% first) {
        inverse <- 1 / holding[side < 0 | row >= j]
        sums[j, ] <- c(length(inverse), sum(inverse), sum(inverse^2))
      }
      holding <- holding - (w[, j] >= size)
    }
    sums[first, ]
  }
}

dby_levels <- function(x, dof, correlation) {
  harmonic <- sum(1 / seq_along(x))
  q <- p.adjust(2 * pt(-abs(x), dof), "BH")
  level <- pmin(harmonic * q, 1)
  for (i in which(q > 0 & q < 0.5)) {
    level[i] <- min(level[i], dby_level(i, x, dof, correlation[, i], q[i], harmonic))
  }
  level
}

# The least alpha from q to harmonic * q at which row i's integral is at most alpha / n.
dby_level <- function(i, x, dof, rho, q, harmonic) {
  n <- length(x)
  # Cells of one tail, by their log area, with the statistics as they are when x[i] moves there.
  cells <- function(low, high, side) {
    t <- -side * qt((low + high) / 2, dof, log.p = TRUE)
    stretch <- if (is.finite(dof)) sqrt((dof + t^2) / (dof + x[i]^2)) else rep(1, length(t))
    moved <- abs(outer(x - rho * x[i], stretch) + outer(rho, t))
    moved[i, ] <- abs(t)
    sorted <- matrix(moved[order(col(moved), -moved, method = "radix")], n)
    list(own = abs(t), sorted = sorted, mass = exp(high - log(q)) - exp(low - log(q)))
  }
  # Whether BH at this level calls row i in each cell, and how many calls it makes there.
  step_up <- function(at, level) {
    area <- log(level) + log(seq_len(n) / (2 * n)) + 1e-9
    critical <- -qt(area, dof, log.p = TRUE)
    passes <- which(at$sorted >= critical) - 1L
    count <- integer(length(at$own))
    count[passes %/% n + 1L] <- passes %% n + 1L # the last assignment to a cell is its largest
    list(count = count, own = at$own >= c(Inf, critical)[count + 1])
  }

  # BH at q cannot call a p-value above q, and always calls one under q / n.
  fine <- max(400, min(2000, 40000 %/% n))
  edges <- log(q) - log(2 * n) +
    c(-9 * seq(1, 0, length.out = fine / 2)^2, log(n) * seq_len(fine) / fine)
  low <- rep(head(edges, -1), 2)
  high <- rep(edges[-1], 2)
  side <- rep(c(-1, 1), each = length(edges) - 1)
  changes <- diff(step_up(cells(low, high, side), q)$own) != 0
  pieces <- ifelse(c(changes, FALSE) | c(FALSE, changes), 16, 1)
  width <- rep((high - low) / pieces, pieces)
  low <- rep(low, pieces) + width * (sequence(pieces) - 1)
  at <- cells(low, low + width, rep(side, pieces))
  inside <- step_up(at, q)$own
  at <- list(
    own = at$own[inside], sorted = at$sorted[, inside, drop = FALSE], mass = at$mass[inside]
  )

  range <- c(1, harmonic) # alpha and the masses are in units of q
  for (halving in 1:14) {
    middle <- sqrt(prod(range))
    calls <- step_up(at, q * middle / harmonic)
    enough <- sum(at$mass / (1 + calls$count - calls$own)) <= middle / n
    range[1 + enough] <- middle
  }
  q * range[2]
}
