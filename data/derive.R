# Rebuilds the example tables. From the project's root: Rscript data/derive.R
# Needs Debian's r-cran-qtl, r-cran-nlme and r-cran-metadat.

slope <- function(y, x) {
  known <- !is.na(x) & !is.na(y)
  if (length(unique(x[known])) < 2) {
    return(data.frame(estimate = NA, std_error = NA, dof = NA))
  }
  fit <- lm(y ~ x)
  row <- coef(summary(fit))["x", ]
  data.frame(
    estimate = signif(row[["Estimate"]], 8),
    std_error = signif(row[["Std. Error"]], 8),
    dof = fit$df.residual
  )
}

stack_rows <- function(x, f) do.call(rbind, lapply(x, f))

save_table <- function(table, name) {
  write.csv(table, file.path("data", name), row.names = FALSE, na = "")
}

data("multitrait", package = "qtl")
genotypes <- qtl::pull.geno(multitrait)
map <- qtl::pull.map(multitrait, as.table = TRUE)
save_table(stack_rows(names(multitrait$pheno), function(trait) {
  y <- log1p(multitrait$pheno[[trait]])
  cbind(
    data.frame(trait, marker = rownames(map), chromosome = as.integer(map$chr), cm = map$pos),
    stack_rows(rownames(map), function(marker) slope(y, genotypes[, marker]))
  )
}), "qtl.csv")

# A missing genotype is put at its marker's mean, which keeps the matrix positive semi-definite.
filled <- apply(genotypes[, rownames(map)], 2, function(x) {
  replace(x, is.na(x), mean(x, na.rm = TRUE))
})
linkage <- formatC(round(cor(filled), 6) + 0, format = "f", digits = 6)
write.csv(
  data.frame(marker = rownames(map), linkage, check.names = FALSE),
  "data/qtl_correlation.csv",
  row.names = FALSE, quote = 1
)

pupils <- as.data.frame(nlme::MathAchieve)
save_table(stack_rows(split(pupils, as.character(pupils$School)), function(school) {
  terms <- list(
    ses = school$SES,
    female = as.numeric(school$Sex == "Female"),
    minority = as.numeric(school$Minority == "Yes")
  )
  cbind(
    data.frame(school = as.integer(as.character(school$School[1])), term = names(terms)),
    stack_rows(terms, function(x) slope(school$MathAch, x))
  )
}), "schools.csv")

studies <- metadat::dat.konstantopoulos2011
save_table(data.frame(
  district = studies$district,
  school = studies$school,
  estimate = as.numeric(studies$yi),
  std_error = sqrt(studies$vi)
), "calendars.csv")

weighings <- as.data.frame(datasets::ChickWeight)
chick <- as.integer(as.character(weighings$Chick))
grams <- tapply(weighings$weight, list(chick, weighings$Time), identity)
colnames(grams) <- paste0("day_", colnames(grams))
chicks <- as.integer(rownames(grams))
diet <- paste0("diet", weighings$Diet[match(chicks, chick)])
save_table(data.frame(chick = chicks, diet, grams), "chicks.csv")

data("golub", package = "multtest")
rownames(golub) <- golub.gnames[, 3]
fit <- limma::eBayes(limma::lmFit(golub, cbind(base = 1, aml = golub.cl)))
genes <- limma::topTable(fit, "aml", Inf, sort.by = "none")
write.csv(signif(genes, 5), "data/leukaemia.csv")
