# Rscript peers.R TASK FOLDER: times one task on the vectors in FOLDER, and saves its answer there.

arguments <- commandArgs(TRUE)
path <- function(name) file.path(arguments[2], name)
vector_of <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)
p <- vector_of("p")

work <- switch(arguments[1],
  BH = ,
  holm = function() p.adjust(p, arguments[1]),
  data.table = {
    data.table::setDTthreads(0)
    table <- data.table::data.table(p, family = as.integer(vector_of("family")))
    function() table[, adjusted := p.adjust(p, "BH"), by = "family"]$adjusted # nolint
  },
  signwise = {
    table <- data.frame(p, sign = vector_of("sign"))
    function() signwise::sw_adjust(table, p_value = "p", estimate = "sign")$p_adjusted
  }
)
writeBin(work(), path("answer"))
cat(min(replicate(if (length(p) > 2e6) 2 else 7, system.time(work())[["elapsed"]])))
