# Time mgcv's bam on a smooth of each number and a random effect of each factor, in its fastest form.
# The arguments and the output are those of boosting.py.

args <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(mgcv))
data <- read.csv(args[2], stringsAsFactors = TRUE)
is_held_out <- data[[args[5]]] == 0
learning <- data[!is_held_out, ]
held_out <- data[is_held_out, ]

term <- function(name) {
  if (is.factor(data[[name]])) return(sprintf("s(%s, bs='re')", name))
  sprintf("s(%s, bs='cr', k=%d)", name, min(10, length(unique(learning[[name]]))))
}
formula <- reformulate(c(vapply(args[-(1:5)], term, ""), sprintf("offset(log(%s))", args[4])), args[3])
seconds <- numeric(as.integer(args[1]))
for (run in seq_along(seconds)) {
  timing <- system.time(fit <- bam(formula, poisson, learning, discrete = TRUE, nthreads = parallel::detectCores()))
  seconds[run] <- timing[["elapsed"]]
}
deviance <- sum(poisson()$dev.resids(held_out[[args[3]]], predict(fit, held_out, type = "response"), 1))
cat(sprintf('{"seconds": [%s], "deviance": %.17g}\n', paste(seconds, collapse = ", "), deviance))
