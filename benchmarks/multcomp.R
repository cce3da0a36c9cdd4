# Rscript multcomp.R FOLDER: times multcomp's single step on the z and the correlation in FOLDER,
# and saves its adjusted p-values there.

path <- function(name) file.path(commandArgs(TRUE), name)
vector_of <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)
z <- vector_of("z")
names(z) <- paste0("z", seq_along(z))
correlation <- matrix(vector_of("correlation"), length(z))
invisible(loadNamespace("multcomp"))
set.seed(1)
time <- system.time(
  found <- suppressWarnings(summary(multcomp::glht(multcomp::parm(z, correlation))))
)
writeBin(as.vector(found$test$pvalues), path("answer"))
cat(time[["elapsed"]])
