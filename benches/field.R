# Prints the seconds that an R package takes, and then its answer.
# Arguments: the file, and "dm" or "exact".
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
work <- if (arguments[2] == "dm") {
  test <- suppressMessages(forecast::dm.test)
  function() test(data$u[-1], diff(data$x), h = 4)$statistic
} else {
  # With all its lags, the likelihood is the exact one.
  fit <- fracdiff::fracdiff
  function() fit(data$u - mean(data$u), M = nrow(data))$d
}
start <- Sys.time()
answer <- work()
cat(as.numeric(Sys.time() - start, units = "secs"), sprintf("%.15g", answer))
