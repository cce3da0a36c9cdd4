# Write result tables of real tools on simulated data: sound ones, and ones that mislead.
#
#   Rscript scripts/tool_tables.R FOLDER SEED ROWS...
#
# Files are named <sound|unsound>--<kind>--<rows>--<seed>.csv. A table is sound if it is a whole
# family of raw, two-sided tests, each beside a column that has the sign of its effect.

fewest_genes <- 300 # dispersions and prior variances are shared among genes
most_models <- 300 # for the tools that fit a model to each row

# A strong effect of each sign, and then moderate ones in a quarter of the rows.
true_effects <- function(n) {
  moderate <- rbinom(n, 1, 0.25) * sample(c(-1, 1), n, replace = TRUE) * runif(n, 0.7, 2.5)
  head(c(3, -3, moderate), n)
}

gene_names <- function(n) paste0("gene", seq_len(n))

# A whole family of the genes given. Those that the tool filtered out stay unadjusted.
whole <- function(table, genes, p, adjusted, method = "BH") {
  table <- as.data.frame(table)
  table <- table[rownames(table) %in% genes, ]
  table[[adjusted]] <- p.adjust(replace(table[[p]], is.na(table[[adjusted]]), NA), method)
  table
}

with_columns <- function(.table, ...) modifyList(.table, list(...))
without <- function(table, ...) table[setdiff(names(table), c(...))]

# Genome-wide tools ---------------------------------------------------------------------------

# The tests are of `condition`. Stage c has effects of its own; stage b equals a in every gene.
simulate_counts <- function(n) {
  samples <- expand.grid(copy = 1:2, condition = c("control", "treated"), stage = letters[1:3])
  base <- c(500, 500, 2^rnorm(n - 2, 5, 3))
  fold <- outer(true_effects(n), samples$condition == "treated") +
    outer(true_effects(n), samples$stage == "c")
  counts <- rnbinom(length(fold), mu = base * 2^fold, size = 1 / (0.05 + 1 / base))
  list(counts = matrix(counts, n, dimnames = list(gene_names(n), NULL)), samples = samples)
}

deseq_results <- function(data) {
  wald <- DESeq2::DESeqDataSetFromMatrix(data$counts, data$samples, ~ stage + condition) |>
    DESeq2::DESeq(quiet = TRUE)
  lrt <- function(reduced) DESeq2::nbinomLRT(wald, reduced = reduced, quiet = TRUE)
  one_df <- lrt(~stage)
  types <- c("normal", Filter(\(x) requireNamespace(x, quietly = TRUE), c("apeglm", "ashr")))
  shrunk <- lapply(types, \(type) {
    DESeq2::lfcShrink(wald, coef = "condition_treated_vs_control", type = type, quiet = TRUE)
  })
  c(setNames(shrunk, paste0("sound--deseq2_shrunk_", types)), list(
    "sound--deseq2_wald" = DESeq2::results(wald),
    "sound--deseq2_lrt_1df" = DESeq2::results(one_df),
    "sound--deseq2_greater_abs" = DESeq2::results(wald, lfcThreshold = 0.5),
    "unsound--deseq2_lrt_2df" = DESeq2::results(lrt(~condition), name = "stage_b_vs_a"),
    "unsound--deseq2_lrt_other_coefficient" = DESeq2::results(one_df, name = "stage_b_vs_a"),
    "unsound--deseq2_less_abs" = DESeq2::results(wald, lfcThreshold = 1, altHypothesis = "lessAbs"),
    "unsound--deseq2_greater" = DESeq2::results(wald, altHypothesis = "greater")
  ))
}

deseq_tables <- function(results, genes) {
  tables <- lapply(results, whole, genes, "pvalue", "padj")
  wald <- tables[["sound--deseq2_wald"]]
  cycle <- sample(nrow(wald)) # one cycle, so that no p-value stays in its row
  shuffled <- replace(wald$pvalue, cycle, wald$pvalue[c(cycle[-1], cycle[1])])
  c(tables, list(
    "sound--deseq2_rounded" = signif(wald, 3),
    "unsound--deseq2_lrt_2df_no_stat" = without(tables[["unsound--deseq2_lrt_2df"]], "stat"),
    "unsound--deseq2_p_shuffled" = with_columns(wald, pvalue = shuffled),
    "unsound--deseq2_p_holds_padj" = with_columns(wald, pvalue = wald$padj)
  ))
}

edger_results <- function(data) {
  design <- model.matrix(~ stage + condition, data$samples)
  counts <- edgeR::DGEList(data$counts, group = data$samples$condition) |>
    edgeR::calcNormFactors() |>
    edgeR::estimateDisp(design)
  fit <- edgeR::glmFit(counts, design)
  quasi <- edgeR::glmQLFit(counts, design)
  tests <- list(
    "sound--edger_exact" = edgeR::exactTest(counts[, data$samples$stage != "c"]),
    "sound--edger_lrt" = edgeR::glmLRT(fit),
    "sound--edger_qlf" = edgeR::glmQLFTest(quasi),
    "sound--edger_treat" = edgeR::glmTreat(quasi, lfc = 0.5),
    "unsound--edger_lrt_2df" = edgeR::glmLRT(fit, coef = 2:3),
    "unsound--edger_qlf_2df" = edgeR::glmQLFTest(quasi, coef = 2:3)
  )
  lapply(tests, \(test) {
    table <- without(edgeR::topTags(test, n = Inf)$table, "logFC.stagec")
    setNames(table, sub("logFC.stageb", "logFC", names(table), fixed = TRUE))
  })
}

limma_fit <- function(n) {
  treated <- rep(0:1, each = 4)
  noise <- matrix(rnorm(8 * n), n, dimnames = list(gene_names(n), NULL))
  values <- rnorm(n, 8) + outer(true_effects(n), treated) + noise * sqrt(2 / rchisq(n, 8))
  limma::eBayes(limma::lmFit(values, cbind(intercept = 1, treated)))
}

limma_tables <- function(fit, genes) {
  top <- function(fit, number = Inf, ...) limma::topTable(fit, "treated", number, ...)
  kept <- function(table, ...) whole(table, genes, "P.Value", "adj.P.Val", ...)
  plain <- kept(top(fit))
  treat <- limma::topTreat(limma::treat(fit, lfc = 0.5), "treated", number = Inf)
  larger <- limma_fit(5 * length(genes)) # each cut leaves about a fifth
  list(
    "sound--limma" = plain,
    "sound--limma_treat" = kept(treat),
    "sound--limma_holm" = kept(top(fit, adjust.method = "holm"), "holm"),
    "sound--limma_by" = kept(top(fit, adjust.method = "BY"), "BY"),
    "sound--limma_rounded" = with_columns(plain,
      t = round(plain$t, 3),
      P.Value = signif(plain$P.Value, 3), adj.P.Val = signif(plain$adj.P.Val, 3)
    ),
    "unsound--limma_cut_to_top_fifth" = top(larger, length(genes)),
    "unsound--limma_cut_by_p" = top(larger) |> (\(table) table[table$P.Value < 0.05, ])(),
    "unsound--limma_cut_by_lfc" = top(larger, lfc = 1)
  )
}

# A model for each row ------------------------------------------------------------------------

# Firth's logistic regression on one predictor, with the penalised likelihood-ratio test.
firth <- function(x, y) {
  design <- cbind(1, x)
  information <- function(beta) crossprod(design * sqrt(dlogis(drop(design %*% beta))))
  loss <- function(beta) {
    likelihood <- sum(plogis((2 * y - 1) * drop(design %*% beta), log.p = TRUE))
    -2 * likelihood - c(determinant(information(beta))$modulus)
  }
  null <- optimize(\(intercept) loss(c(intercept, 0)), c(-10, 10), tol = 1e-8)
  full <- optim(c(null$minimum, 0), loss, method = "BFGS", control = list(
    reltol = 1e-12, fnscale = length(y), maxit = 1000
  ))
  stopifnot(full$convergence == 0)
  list(
    term = "x", estimate = full$par[2], std.error = sqrt(solve(information(full$par))[2, 2]),
    p.value = pchisq(null$objective - full$value, 1, lower.tail = FALSE)
  )
}

regression_rows <- function(effect) {
  x <- rnorm(120)
  linear <- lm(y ~ x, list(x = x[1:20], y = effect / 2 * x[1:20] + rnorm(20)))
  logistic <- glm(y ~ x, binomial, list(x = x, y = rbinom(120, 1, plogis(effect / 2 * x))))
  wald <- broom::tidy(logistic)[2, ]
  beside <- function(chisq) {
    c(wald[c("term", "estimate", "std.error")], p.value = pchisq(chisq, 1, lower.tail = FALSE))
  }
  rare <- rep(0:1, c(105, 15)) # strong effects often separate the outcomes
  list(
    "sound--broom_lm" = broom::tidy(linear)[2, ],
    "sound--broom_logistic" = wald,
    "sound--broom_logistic_exponentiated" =
      broom::tidy(logistic, exponentiate = TRUE, conf.int = TRUE)[2, ],
    "sound--logistic_lr_p" = beside(logistic$null.deviance - logistic$deviance),
    "sound--logistic_score_p" = beside(anova(logistic, test = "Rao")$Rao[2]),
    "sound--logistic_firth" = firth(rare, rbinom(120, 1, plogis(effect * rare))),
    "unsound--odds_ratio_as_beta" =
      list(BETA = exp(wald$estimate), SE = wald$std.error, P = wald$p.value)
  )
}

test_rows <- function(effect) {
  x <- rnorm(12, effect)
  y <- rnorm(10, sd = 1.3)
  successes <- rbinom(1, 100, plogis(effect / 2))
  rows <- lapply(FUN = broom::tidy, list(
    "sound--broom_welch" = t.test(x, y),
    "sound--broom_t_nonzero_mu" = t.test(x + 10, mu = 10),
    "sound--broom_cor" = cor.test(y, effect / 2 * y + rnorm(10)),
    "unsound--broom_t_greater" = t.test(x, y, alternative = "greater"),
    "unsound--broom_binom" = binom.test(successes, 100),
    "unsound--broom_prop" = prop.test(successes, 100),
    "unsound--broom_poisson" = poisson.test(rpois(1, 50 * exp(effect / 3)), 50),
    "sound--broom_var" = var.test(rnorm(20, sd = exp(effect / 2)), rnorm(20)),
    "unsound--broom_wilcox" = wilcox.test(x, y)
  ))
  unlabelled <- without(rows[["unsound--broom_t_greater"]], "alternative", "method")
  c(rows, list("unsound--broom_t_greater_unlabelled" = unlabelled))
}

# Three rows: the pairs of three groups.
emmeans_rows <- function(effect) {
  data <- data.frame(group = gl(3, 8, labels = letters[1:3]))
  data$y <- rnorm(24, c(0, effect, -effect)[data$group] * 0.6)
  means <- emmeans::emmeans(lm(y ~ group, data), "group", data = data)
  list(
    "sound--emmeans_unadjusted" = as.data.frame(summary(pairs(means, adjust = "none"))),
    "unsound--emmeans_tukey" = as.data.frame(summary(pairs(means, adjust = "tukey")))
  )
}

# Fit `n` features, and stack their rows into one table of each kind.
stacked <- function(n, rows_of) {
  fits <- setNames(lapply(true_effects(n), rows_of), paste0("feature", seq_len(n)))
  sapply(names(fits[[1]]), simplify = FALSE, \(kind) {
    table <- dplyr::bind_rows(lapply(fits, \(fit) as.list(fit[[kind]])), .id = "feature")
    if ("term" %in% names(table)) without(with_columns(table, term = table$feature), "feature")
    else table
  })
}

# Files ---------------------------------------------------------------------------------------

write_size <- function(folder, seed, rows, fits) {
  write_all <- function(tables, named_rows) {
    for (kind in names(tables)) {
      path <- file.path(folder, sprintf("%s--%d--%d.csv", kind, rows, seed))
      write.csv(tables[[kind]], path, row.names = named_rows)
    }
  }
  set.seed(seed + 1000 * rows) # a table does not depend on the other sizes asked for
  genes <- c(gene_names(2), sample(rownames(fits$limma)[-(1:2)], rows - 2))
  write_all(deseq_tables(fits$deseq, genes), TRUE)
  write_all(lapply(fits$edger, whole, genes, "PValue", "FDR"), TRUE)
  write_all(limma_tables(fits$limma, genes), TRUE)
  if (rows <= most_models) {
    write_all(stacked(rows, regression_rows), FALSE)
    write_all(stacked(rows, test_rows), FALSE)
    write_all(lapply(stacked(ceiling(rows / 3), emmeans_rows), head, rows), FALSE)
  }
}

main <- function(arguments) {
  numbers <- strtoi(arguments[-1], 10)
  seed <- numbers[1]
  sizes <- numbers[-1]
  if (length(sizes) == 0 || anyNA(numbers) || any(sizes < 3)) {
    stop("usage: tool_tables.R FOLDER SEED ROWS... (whole numbers, ROWS from 3)", call. = FALSE)
  }
  dir.create(arguments[1], showWarnings = FALSE, recursive = TRUE)
  fitted <- pmax(sizes, fewest_genes)
  for (n in unique(fitted)) {
    set.seed(seed)
    data <- simulate_counts(n)
    fits <- list(limma = limma_fit(n), edger = edger_results(data), deseq = deseq_results(data))
    for (rows in sizes[fitted == n]) write_size(arguments[1], seed, rows, fits)
  }
}

suppressMessages(main(commandArgs(trailingOnly = TRUE)))
