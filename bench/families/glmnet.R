# Print the test deviance or concordance of a cross-validated lasso.
suppressMessages(library(glmnet))
set.seed(1)
args <- commandArgs(TRUE)
train <- read.csv(args[2])
test <- read.csv(args[3])
inputs <- function(table) as.matrix(table[startsWith(names(table), "x")])
if (args[1] == "poisson") {
  fit <- cv.glmnet(inputs(train), train$y, family = "poisson", offset = log(train$extra), nfolds = 5)
  expected <- predict(fit, inputs(test), s = "lambda.min", newoffset = log(test$extra), type = "response")
  cat(mean(poisson()$dev.resids(test$y, drop(expected), 1)))
} else {
  outcome <- function(table) survival::Surv(table$y, table$extra)
  fit <- cv.glmnet(inputs(train), outcome(train), family = "cox", nfolds = 5)
  cat(Cindex(predict(fit, inputs(test), s = "lambda.min"), outcome(test)))
}
