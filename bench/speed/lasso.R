# Times glmnet, for each line of JSON on standard input.
suppressMessages(library(glmnet))
glmnet.control(fdev = 0, devmax = 1) # Follow the whole path.

# A request with Entries is for a sparse table, and one without for a dense one.
answer <- function(line) {
  field <- function(name) sub(paste0('.*"', name, '":"?([^",}]*).*'), "\\1", line)
  number <- function(name) as.numeric(field(name))
  values <- file(field("File"), "rb")
  on.exit(close(values))
  take <- function(count) readBin(values, "double", count)
  rows <- number("Rows")
  inputs <- number("Inputs")
  entries <- number("Entries")
  if (entries == 0) {
    x <- matrix(take(rows * inputs), rows)
  } else {
    cells <- matrix(take(3 * entries), 3)
    x <- sparseMatrix(cells[1, ], cells[2, ], x = cells[3, ], dims = c(rows, inputs), index1 = FALSE)
  }
  y <- take(rows)
  lambdas <- take(number("Count"))
  thresh <- number("Tolerance")
  if (entries == 0) {
    seconds <- system.time(fit <- glmnet(x, y, lambda = lambdas, standardize = FALSE, maxit = 1e7, thresh = thresh))
    result <- as.matrix(fit$beta)
  } else {
    folds <- (seq_len(rows) - 1) %% number("Folds") + 1
    seconds <- system.time(fit <- cv.glmnet(x, y, family = "binomial", lambda = lambdas, foldid = folds, keep = TRUE, thresh = thresh))
    result <- colMeans(log1p(exp(fit$fit.preval)) - y * fit$fit.preval) # Its own cvm clips the probabilities.
  }
  cat(sprintf('{"Seconds":%.9f,"Values":[%s]}\n', sum(seconds[1:2]), paste(sprintf("%.17g", result), collapse = ",")))
  flush(stdout())
}

requests <- file("stdin", "r")
while (length(line <- readLines(requests, 1)) > 0) answer(line)
