# Writes calls_r.tsv: values of R's packages, each beside our call for it.
# The series are those of calls.pipe. Run it from this folder.
library(forecast)
library(sandwich)

load <- function(name, from = "", to = "9") {
  table <- read.csv(sprintf("../../pipelines/data/%s.csv", name))
  table[table[[1]] >= from & table[[1]] < to, 2]
}
nile <- load("Nile")
early <- 1200 * diff(log(load("CPIAUCSL", "1969-12", "1990")))
long <- load("GS10", "1970", "2010")
short <- load("FEDFUNDS", "1970", "2010")
lines <- "subject\tpeer\tits call\tours\tvalue\ttolerance"
add <- function(subject, package, theirs, ours, value, tolerance = 1e-8) {
  peer <- paste(package, packageVersion(package))
  lines <<- c(lines, sprintf("%s\t%s\t%s\t%s\t%.12g\t%g", subject, peer, theirs, ours, value, tolerance))
}

sides <- c(two_sided = "two.sided", less = "less", greater = "greater")
for (h in c(1, 4)) for (power in 1:2) for (side in names(sides)) for (variance in c("truncated", "bartlett")) {
  test <- dm.test(diff(long), 0.55 * diff(short), sides[[side]], h, power, if (variance == "truncated") "acf" else variance)
  ours <- sprintf(
    'diebold_mariano(diff(long), 0.55 * diff(short), horizon: %d, loss: "%s", alternative: "%s", variance: "%s")',
    h, c("absolute", "squared")[power], side, variance
  )
  add("forecasting", "forecast", "dm.test", paste0(ours, ".p_value"), test$p.value)
  if (side == "less") add("forecasting", "forecast", "dm.test", paste0(ours, ".statistic"), test$statistic)
}

for (h in c(1, 3)) {
  expanding <- tsCV(nile, meanf, h, initial = 39)
  rolling <- tsCV(nile, meanf, h, window = 30)
  rmse <- function(errors) sqrt(mean(as.matrix(errors)[, h]^2, na.rm = TRUE))
  add("forecasting", "forecast", "tsCV", sprintf("backtest(nile, mean, horizon: %d, start: 40).rmse", h), rmse(expanding))
  add("forecasting", "forecast", "tsCV", sprintf("backtest(nile, mean, horizon: %d, window: 30).rmse", h), rmse(rolling))
}

# With all its lags, fracdiff's likelihood is the exact one for fractional noise about the sample mean.
for (name in c("nile", "early")) {
  y <- get(name)
  fit <- fracdiff::fracdiff(y - mean(y), M = length(y))
  add("memory", "fracdiff", "fracdiff(M = n)", sprintf('arfima_fit(%s, method: "exact").estimate', name), fit$d, 2e-3)
}

# Andrews' errors of one regime, and of a regression in which the constant alone breaks.
add("breaks", "sandwich", "kernHAC(prewhite = 0)", 'bai_perron(early, count: 2, errors: "andrews").std_errors[1]',
  sqrt(kernHAC(lm(early[1:strucchange::breakpoints(early ~ 1, breaks = 2)$breakpoints[1]] ~ 1), prewhite = 0)[1]), 1e-6)
regime <- factor(seq_along(early) > 150)
lagged <- 1200 * diff(log(load("CPIAUCSL", "1969-11", "1989-12")))
covariance <- vcovHC(lm(early ~ 0 + regime + lagged), "HC1")
for (term in 1:3) {
  ours <- sprintf('bai_perron(early, fixed: lag(all), count: 1, errors: "white").std_errors[%d]', term)
  add("breaks", "sandwich", "vcovHC", ours, sqrt(covariance[term, term]))
}

# Seasonal means, from a regression on dummies. The sample starts in March and ends in July.
raw <- 1200 * diff(log(load("CPIAUCNS", "1990-02", "2010-08")))
our_raw <- '(1200 * diff(log(sample_data("CPIAUCNS"))) |> window(@1990-03, @2010-07))'
month <- factor(seq_along(raw) %% 12)
sloped <- lm(raw ~ month + seq_along(raw))
pattern <- predict(sloped, type = "terms")[, "month"]
for (t in c(1, 100, length(raw))) {
  add("seasons", "stats", "lm", sprintf("deseasonalise(%s).values[%d]", our_raw, t), resid(lm(raw ~ month))[t] + mean(raw))
  add("seasons", "stats", "lm", sprintf('deseasonalise(%s, trend: "linear").values[%d]', our_raw, t), raw[t] - pattern[t])
}

# A seasonal ARFIMA model: `arima` fits the fractional differences for each d, and the best d is searched for.
# The zeros in front make its conditional sum of squares start from the first observation, as ours does.
seasonal_fit <- function(d, orders) {
  weights <- cumprod(c(1, (seq_along(raw) - 1 - d) / seq_along(raw)))
  differenced <- sapply(seq_along(raw), function(t) sum(weights[1:t] * raw[t:1]))
  arima(c(rep(0, 26), differenced), c(orders[1], 0, orders[2]), list(order = c(orders[3], 0, orders[4]), period = 12),
    include.mean = FALSE, method = "CSS", n.cond = 26, optim.control = list(reltol = 1e-14, ndeps = rep(1e-6, sum(orders))))
}
for (orders in list(c(0, 1, 1, 0), c(0, 1, 0, 2), c(0, 1, 2, 0))) {
  d <- optimize(function(d) seasonal_fit(d, orders)$sigma2, c(-0.2, 0.6), tol = 1e-8)$minimum
  fit <- seasonal_fit(d, orders)
  ours <- do.call(sprintf, c('arfima_fit(%s, ar: %d, ma: %d, seasonal_ar: %d, seasonal_ma: %d, trend: "none")', our_raw, as.list(orders)))
  add("seasons", "stats", "arima(CSS)", paste0(ours, ".rss"), sum(resid(fit)^2), 1e-8)
  for (k in 0:sum(orders)) add("seasons", "stats", "arima(CSS)", sprintf("%s.coefficients[%d]", ours, k + 1), c(d, coef(fit))[k + 1], 1e-4)
}
writeLines(lines, "calls_r.tsv")
