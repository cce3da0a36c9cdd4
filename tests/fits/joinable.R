# The classes of fit that can be joined in R. joinable.py describes the data.
#
# In `make`, `d` is one simulated data set, and f("y") is the formula of one of its two outcomes.

joinable <- list()
independent <- function(name, make) joinable[[name]] <<- substitute(make)
clustered <- independent

independent("lm", lm(f("y"), d))
independent("lm with weights", aov(f("y"), d, weights = weight))
independent("glm", glm(f("yes"), binomial("probit"), d))
independent("glm with weights", glm(f("events"), quasipoisson, d, weights = weight))
independent("glm.nb with weights", MASS::glm.nb(f("events"), d, weights = weight))
independent("rlm with weights", MASS::rlm(f("y"), d, weights = weight))
independent("polr with weights", MASS::polr(f("ordered(grade#)"), d, weight, Hess = TRUE))
independent("clm with weights", ordinal::clm(f("ordered(grade#)"), data = d, weights = weight))
independent("coxph", survival::coxph(f("survival::Surv(pmin(time#, 1.5), time# < 1.5)"), d))
independent("coxph with weights", survival::coxph(f("survival::Surv(time#)"), d, weight))
independent("survreg", survival::survreg(f("survival::Surv(pmin(time#, 1.5), time# < 1.5)"), d))
independent("survreg with weights", survival::survreg(f("survival::Surv(time#)"), d, weight))
independent("hurdle with weights", pscl::hurdle(f("rare", "| 1"), d, weights = weight))
independent("zeroinfl with weights", pscl::zeroinfl(f("rare", "| 1"), d, weights = weight))
independent("ivreg with weights", AER::ivreg(f("y", "| instrument"), data = d, weights = weight))
independent("fixest's feols with weights", fixest::feols(f("y"), d, weights = ~weight))
clustered("coxph with clusters", survival::coxph(f("survival::Surv(time#)"), d, cluster = site))
clustered("survreg with clusters", survival::survreg(
  f("survival::Surv(time#)"), d, weight, cluster = site, dist = "lognormal"
))
clustered("geeglm", geepack::geeglm(f("yes"), binomial, d, id = site, corstr = "exchangeable"))
clustered("geeglm with weights", geepack::geeglm(f("y"), gaussian, d, weight, id = site))
clustered("fixest's feols with clusters", fixest::feols(f("y", "| site"), d, ~site))
clustered("fixest's feols with instruments", fixest::feols(
  y_in("y# ~ 1 | site | x ~ instrument"), d, ~site, weights = ~weight
))
clustered("fixest's fepois", fixest::fepois(f("events", "| site"), d, vcov = ~site))

joinable
