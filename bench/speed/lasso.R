# Times glmnet's lasso path, for each line of JSON on standard input.
suppressMessages(library(glmnet))
glmnet.control(fdev = 0, devmax = 1) # Follow the whole path.
requests <- file("stdin", "r")
while (length(line <- readLines(requests, 1)) > 0) {
  field <- function(name) sub(paste0('.*"', name, '":"?([^",}]*).*'), "\\1", line)
  rows <- as.integer(field("Rows"))
  inputs <- as.integer(field("Inputs"))
  values <- file(field("File"), "rb")
  x <- matrix(readBin(values, "double", rows * inputs), rows)
  y <- readBin(values, "double", rows)
  lambdas <- readBin(values, "double", as.integer(field("Count")))
  close(values)
  invisible(gc())
  began <- Sys.time()
  fit <- glmnet(x, y, lambda = lambdas, standardize = FALSE, maxit = 1e7,
                thresh = as.numeric(field("Tolerance")))
  seconds <- as.numeric(Sys.time() - began, units = "secs")
  coefficients <- paste(sprintf("%.17g", as.matrix(fit$beta)), collapse = ",")
  cat(sprintf('{"Seconds":%.9f,"Coefficients":[%s]}\n', seconds, coefficients))
  flush(stdout())
}
