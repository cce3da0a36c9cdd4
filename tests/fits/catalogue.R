# Classes and variants of fit in R. catalogue.py has those of Python, and says what the counts are.
#
# `make` is evaluated where `d` is the study, `a` and `b` name its numeric predictors, and f("y") is
# the formula of an outcome. `show` gives what the library prints of the fit, where summary() does
# not. The tests find the cases by the lines that begin with `case(`.

cases <- list()
case <- function(name, rows, left_out, make, show = summary, joint = TRUE, in_list = TRUE) {
  cases[[name]] <<- list(
    rows = rows, left_out = left_out, make = substitute(make), show = show, joint = joint,
    in_list = in_list
  )
}

# emmeans rounds what it prints, and then pads it with zeros.
raw <- function(grid, ...) {
  list2DF(lapply(summary(grid, adjust = "none", infer = c(FALSE, TRUE), ...), identity))
}
univariate <- function(test) summary(test, test = multcomp::univariate())
# For a library that prints no p-values, and whose statistics are taken as z.
with_z <- function(fit) {
  table <- stats::coef(summary(fit))
  cbind(table, p = 2 * pnorm(-abs(table[, 3])))
}
with_signed_wald <- function(fit) transform(coef(summary(fit)), Wald = sign(Estimate) * Wald)
with_z_by_outcome <- function(fit) {
  z <- as.vector(coef(fit) / summary(fit)$standard.errors)
  cbind(as.vector(coef(fit)), z, 2 * pnorm(-abs(z)))
}
from_errors <- function(fit) lmtest::coeftest(fit, df = Inf)
# A classical test prints a sentence.
as_row <- function(test) {
  estimate <- if (length(test$estimate) == 2) -diff(test$estimate) else test$estimate
  side <- unname(estimate) - c(test$null.value, 0)[[1]]
  data.frame(estimate = unname(estimate), side = side, p = test$p.value, row.names = "any")
}
# TukeyHSD prints no raw p-values, which are those of its model's pairs.
tukey_rows <- function(result) {
  pairs <- raw(pairs(emmeans::emmeans(attr(result, "model"), "arm"), reverse = TRUE))
  cbind(result$arm[, "diff", drop = FALSE], t = pairs$t.ratio, p = pairs$p.value)
}
means <- function(model, ...) emmeans::emmeans(model, "arm", ...)
two_arms <- function(d) droplevels(d[d$arm != levels(d$arm)[2], ])
by_arm <- function(d) table(two_arms(d)[c("arm", "yes")])
# One gene follows the outcome, and eleven do not.
counts_of <- function(d) {
  set.seed(1)
  rbind(d$events, matrix(rnbinom(11 * nrow(d), 3, 0.1), 11))
}
moderated <- function(d, formula) {
  limma::eBayes(limma::lmFit(log1p(counts_of(d)), model.matrix(formula, d)))
}
top_tables <- function(fit) {
  lapply(colnames(fit)[-1], function(name) limma::topTable(fit, name, Inf)[-2])
}
# rstatix prints a tibble, with three digits.
in_full <- function(table) as.data.frame(table)[c("estimate", "statistic", "p")]
imputed <- function(d, a, b) {
  d <- d[c("y", a, b, "arm")]
  d[1:30, a] <- NA
  mice::mice(d, printFlag = FALSE, seed = 1)
}

case("lm", 4, 1, lm(f("y"), d))
case("lm with weights", 4, 1, lm(f("y"), d, weights = weight))
case("lm with a constant of the user's", 2, 1, lm(reformulate(c("0", "one", a, b), "y"), d))
case("summary of lm", 4, 1, summary(lm(f("y"), d)), show = identity)
case("matrix", 4, 1, coef(summary(lm(f("y"), d))), show = identity, joint = FALSE)
case("aov", 4, 1, aov(f("y"), d), show = summary.lm)
case("multivariate lm", 8, 1, lm(f("cbind(y, y2)"), d))
case("glm", 4, 1, glm(f("yes"), binomial, d))
case("glm with t", 4, 1, glm(f("events"), quasipoisson, d))
case("glm with a falling link", 4, 1, glm(f("time"), Gamma, d))
case("nls", 2, 0, nls(
  reformulate(sprintf("intercept * %s + sigma * %s", a, b), "y"), d, list(intercept = 0, sigma = 0)
))
case("arima", 3, 1, arima(d$y, c(1, 0, 0), xreg = d[c(a, b)]), show = from_errors)
case("coeftest", 4, 1, lmtest::coeftest(lm(f("y"), d), sandwich::vcovHC), identity, joint = FALSE)
case("matrix with thresholds", 4, 2, coef(
  summary(ordinal::clm(f("cuts"), data = d))
), identity, joint = FALSE)
case("glm.nb", 4, 1, MASS::glm.nb(f("events"), d))
case("rlm", 4, 1, MASS::rlm(f("y"), d), show = with_z)
case("polr", 4, 2, MASS::polr(f("cuts"), d, Hess = TRUE), show = with_z)
case("multinom", 8, 2, nnet::multinom(f("grade"), d, trace = FALSE), show = with_z_by_outcome)
case("clm", 4, 2, ordinal::clm(f("cuts"), data = d))
case("clmm", 4, 2, ordinal::clmm(f("cuts", "(1 | site)"), data = d))
case("coxph", 4, 0, survival::coxph(f("survival::Surv(time, seen)"), d))
case("coxph with clusters", 4, 0, survival::coxph(f("survival::Surv(time)"), d, cluster = site))
case("survreg", 4, 2, survival::survreg(f("survival::Surv(time, seen)"), d))
case("survreg with strata", 4, 3, survival::survreg(f("survival::Surv(time)", "strata(seen)"), d))
case("summary of survreg", 4, 3, summary(
  survival::survreg(f("survival::Surv(time)", "strata(seen)"), d)
), show = identity, joint = FALSE)
case("lme", 4, 1, nlme::lme(f("y"), d, ~ 1 | site))
case("gls", 4, 1, nlme::gls(f("y"), d, nlme::corCompSymm(form = ~ 1 | site)))
case("lmList", 6, 1, nlme::lmList(as.formula(sprintf("y ~ %s + %s | arm", a, b)), d))
case("lme4's lmList", 6, 1, lme4::lmList(as.formula(sprintf("y ~ %s + %s | arm", a, b)), d))
case("lmer", 4, 1, lme4::lmer(f("y", "(1 | site)"), d), show = with_z)
case("glmer", 4, 1, lme4::glmer(f("yes", "(1 | site)"), d, binomial))
case("lmerTest", 4, 1, lmerTest::lmer(f("y", "(1 | site)"), d))
case("glmmTMB", 5, 1, glmmTMB::glmmTMB(f("rare"), d, poisson, ziformula = reformulate(a)))
case("gam", 4, 2, mgcv::gam(f("y", "s(other)"), data = d))
case("geeglm", 4, 1, geepack::geeglm(
  f("y"), data = d, id = site, corstr = "exchangeable"
), show = with_signed_wald)
case("zeroinfl", 5, 2, pscl::zeroinfl(f("rare", after = paste("|", a)), d))
case("hurdle", 8, 3, pscl::hurdle(f("events"), d, dist = "negbin"))
case("ivreg", 2, 1, AER::ivreg(
  as.formula(sprintf("y ~ %s + %s | instrument + %s", a, b, b)), data = d
))
case("rma", 4, 1, metafor::rma(y, weight, mods = f(NULL), data = d))
case("rma with knha", 4, 1, metafor::rma(y, weight, mods = f(NULL), data = d, test = "knha"))
case("rms's ols", 4, 1, rms::ols(f("y"), d), show = identity)
case("rms's lrm", 4, 2, rms::lrm(f("cuts"), d), show = identity)
case("rms's cph", 4, 0, rms::cph(f("survival::Surv(time, seen)"), d), show = identity)
case("rms's psm", 4, 2, rms::psm(f("survival::Surv(time, seen)"), d), show = identity)
case("aareg", 4, 1, do.call(
  survival::aareg, list(f("survival::Surv(time, seen)"), d)
), function(fit) summary(fit)$table, joint = FALSE)
case("glmmPQL", 4, 1, MASS::glmmPQL(f("yes"), ~ 1 | site, binomial, d, verbose = FALSE))
case("mice's pool", 4, 1, mice::pool(
  lapply(mice::complete(imputed(d, a, b), "all"), function(one) lm(f("y"), one))
), joint = FALSE)
case("glht", 4, 1, multcomp::glht(lm(f("y"), d)), show = univariate)
case("glht of pairs", 3, 0, multcomp::glht(
  glm(f("yes"), binomial, d), multcomp::mcp(arm = "Tukey")
), show = univariate)
case("glht against another null value", 2, 0, multcomp::glht(
  lm(f("y"), d), paste(c(a, b), "=", c(0.45, -0.45))
), show = univariate)
case("emmeans", 3, 0, means(lm(f("y"), d)), show = raw)
case("emmeans against another null value", 3, 0, means(lm(f("y"), d), null = 0.15), function(grid) {
  raw(grid, null = 0.15)
})
case("emmeans of pairs", 3, 0, pairs(means(lm(f("y"), d))), show = raw)
case("emmeans of odds ratios", 3, 0, pairs(
  means(glm(f("yes"), binomial, d), type = "response")
), show = raw)
case("emmeans of probabilities", 3, 0, means(glm(f("yes"), binomial, d), type = "response"), raw)
case("TukeyHSD", 3, 0, structure(
  TukeyHSD(aov(y ~ arm, d[-(1:20), ])), model = lm(y ~ arm, d[-(1:20), ])
), show = tukey_rows)
case("t.test", 1, 0, t.test(y ~ arm, two_arms(d)), show = as_row)
case("t.test against another null value", 1, 0, t.test(
  d$y[d[[a]] > 0.5] + 3, mu = 3.1
), show = as_row)
case("t.test of pairs", 1, 0, with(
  d[d$arm == d$arm[1], ], t.test(y, y2, paired = TRUE)
), show = as_row)
case("cor.test", 1, 0, cor.test(d[[b]], d$y), show = as_row, joint = FALSE)
case("cor.test of ranks", 1, 0, cor.test(d[[b]], d$y, method = "spearman"), as_row, joint = FALSE)
case("wilcox.test", 1, 0, wilcox.test(y ~ arm, two_arms(d), conf.int = TRUE), as_row, joint = FALSE)
case("fisher.test", 1, 0, fisher.test(by_arm(d)), show = as_row, joint = FALSE)
case("prop.test", 1, 0, prop.test(by_arm(d)), show = as_row, joint = FALSE)
case("rstatix's t_test", 3, 0, rstatix::t_test(
  d, y ~ arm, detailed = TRUE
), in_full, joint = FALSE, in_list = FALSE)
case("rstatix's dunn_test", 3, 0, rstatix::dunn_test(
  d, y ~ arm, detailed = TRUE
), in_full, joint = FALSE, in_list = FALSE)
case("limma", 48, 1, moderated(d, f(NULL)), top_tables, joint = FALSE, in_list = FALSE)
case("edgeR", 12, 0, edgeR::exactTest(
  edgeR::DGEList(counts_of(d), group = d$arm), c(1, 3), dispersion = 0.35
), function(test) test$table[c(1, 1, 3)], joint = FALSE, in_list = FALSE)
case("fixest's feols", 4, 1, fixest::feols(f("y"), d))
case("fixest's feols with clusters", 4, 0, fixest::feols(f("y", after = "| site"), d, ~site))
case("fixest's several outcomes", 8, 0, fixest::feols(
  f("c(y, y2)", after = "| site"), d, ~site
), show = function(fits) lapply(as.list(fits), summary))
case("fixest's fepois", 4, 0, fixest::fepois(f("events", after = "| site"), d))
case("fixest's fenegbin", 4, 2, fixest::fenegbin(f("events"), d), function(fit) {
  fixest::coeftable(fit)
})
case("fixest's sunab", 11, 0, fixest::feols(
  y + (visit >= start) * effect ~ sunab(start, visit) | site + visit,
  transform(d, start = c(4, 6, 100)[site %% 3 + 1], effect = 5 * cor(y, d[[a]])), ~site
))
case("marginaleffects' slopes", 4, 0, marginaleffects::avg_slopes(
  glm(f("yes"), binomial, d)
), show = as.data.frame)
case("marginaleffects against another null value", 4, 0, marginaleffects::avg_comparisons(
  lm(f("y"), d), hypothesis = 0.45, df = 355
), show = as.data.frame)

cases
