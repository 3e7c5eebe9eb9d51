# Lasso paths for every column of y. Arguments: a folder, n, m, K, L and the threshold.
suppressMessages(library(glmnet))
given <- commandArgs(trailingOnly = TRUE)
size <- as.integer(given[2:5])
read <- function(name, rows, columns) {
  matrix(readBin(file.path(given[1], name), "double", rows * columns), rows, columns)
}
x <- read("x", size[1], size[2])
y <- read("y", size[1], size[3])
lams <- read("lams", size[4], 1)[, 1] / size[1]
paths <- function() {
  lapply(seq_len(size[3]), function(i) {
    glmnet(x, y[, i], lambda = lams, standardize = FALSE, thresh = as.numeric(given[6]), maxit = 1e7)
  })
}
fits <- paths()
cat(system.time(paths())[["elapsed"]])
writeBin(unlist(lapply(fits, function(fit) as.vector(as.matrix(fit$beta)))), file.path(given[1], "coefs"))
