# Writes cases_r.json: what R's packages give on the bundled series. Run it from the top of the repository.
suppressMessages(for (name in c("strucchange", "urca", "fracdiff", "sandwich", "lmtest")) {
  library(name, character.only = TRUE)
})

load_series <- function(name) read.csv(sprintf("pipelines/data/%s.csv", name))[[name]]
series <- list(
  nile = load_series("Nile"),
  output = log(load_series("GDPC1")),
  unemployment = load_series("UNRATE"),
  inflation = 1200 * diff(log(load_series("CPIAUCSL"))),
  long_rate = tail(load_series("GS10"), 360),
  short_rate = tail(load_series("FEDFUNDS"), 360),
  slack = tail(load_series("UNRATE"), 360)
)
cases <- character()
case <- function(...) cases <<- c(cases, jsonlite::toJSON(list(...), auto_unbox = TRUE, digits = I(12)))
values <- function(x) I(as.vector(x))
version_of <- function(name) as.character(packageVersion(name))
case(method = "versions", packages = lapply(sapply(.packages()[1:6], version_of), identity))

for (name in c("nile", "output", "unemployment")) {
  y <- series[[name]]
  n <- length(y)
  searched <- floor(0.15 * n):floor(0.85 * n)
  for (change in c("level", "slope", "both")) {
    model <- c(level = "intercept", slope = "trend", both = "both")[[change]]
    ratios <- ur.za(y, model, lag = 3)@tstats[searched]
    case(method = "zivot_andrews", series = name, change = change, statistic = min(ratios),
         position = searched[which.min(ratios)], mean = mean(ratios))
  }
  for (trend in c("constant", "linear")) {
    model <- c(constant = "constant", linear = "trend")[[trend]]
    case(method = "unit_roots", series = name, trend = trend,
         adf = ur.df(y, sub("constant", "drift", model), lags = 3)@teststat[1],
         df_gls = ur.ers(y, model = model, lag.max = 3)@teststat,
         phillips_perron = ur.pp(y, "Z-tau", model, use.lag = 3)@teststat)
  }
}

covariances <- list(
  classical = vcov,
  white = function(fit, ...) vcovHC(fit, "HC1"),
  newey_west = function(fit, ...) NeweyWest(fit, lag = 4, prewhite = FALSE, adjust = TRUE),
  prewhitened = function(fit, ...) NeweyWest(fit, lag = 4, prewhite = TRUE, adjust = TRUE)
)
rates <- data.frame(series[c("long_rate", "short_rate", "slack")], time = 1:360)
formulas <- list(
  none = long_rate ~ 0 + short_rate + slack,
  constant = long_rate ~ short_rate + slack,
  linear = long_rate ~ time + short_rate + slack
)
for (trend in names(formulas)) for (errors in names(covariances)) {
  fit <- lm(formulas[[trend]], rates)
  table <- coeftest(fit, covariances[[errors]](fit))
  case(method = "regress", trend = trend, errors = errors, coefficients = values(table[, 1]),
       std_errors = values(table[, 2]), p_values = values(table[, 4]),
       summary = unlist(summary(fit)[c("r.squared", "adj.r.squared", "sigma")], use.names = FALSE),
       durbin_watson = dwtest(fit)$statistic[[1]])
}

designs <- list(
  list(y = "nile", x = character()),
  list(y = "inflation", x = character()),
  list(y = "long_rate", x = "short_rate"),
  list(y = "long_rate", x = c("short_rate", "slack"))
)
for (design in designs) {
  frame <- data.frame(series[c(design$y, design$x)])
  formula <- reformulate(c("1", design$x), design$y)
  full <- breakpoints(formula, data = frame, h = 0.15, breaks = 5)
  for (count in 1:5) {
    bounds <- suppressWarnings(confint(full, breaks = count)$confint)
    unadjusted <- function(fit, ...) NeweyWest(fit, lag = 4, prewhite = FALSE)
    robust <- suppressWarnings(confint(full, breaks = count, vcov. = unadjusted)$confint)
    case(method = "bai_perron", series = design$y, x = I(design$x),
         positions = values(bounds[, 2]), lower = values(bounds[, 1]), upper = values(bounds[, 3]),
         robust_lower = values(robust[, 1]), robust_upper = values(robust[, 3]),
         reported_rss = breakpoints(full, breaks = count)$RSS,
         rss = sum(residuals(full, breaks = count)^2),
         coefficients = values(t(coef(full, breaks = count))))
  }
  chow <- sctest(formula, data = frame, type = "Chow", point = 40)
  halves <- list(lm(formula, frame[1:40, , drop = FALSE]), lm(formula, frame[-(1:40), , drop = FALSE]))
  shift <- coef(halves[[2]]) - coef(halves[[1]])
  variance <- covariances$newey_west(halves[[1]]) + covariances$newey_west(halves[[2]])
  cusum <- sctest(efp(formula, data = frame, type = "OLS-CUSUM"))
  case(method = "stability", series = design$y, x = I(design$x),
       by_bic = length(breakpoints(full)$breakpoints),
       sup_f = max(Fstats(formula, data = frame, from = 0.15)$Fstats),
       chow = c(chow$statistic[[1]], chow$p.value),
       robust_chow = sum(shift * solve(variance, shift)) / length(shift),
       cusum = c(cusum$statistic[[1]], cusum$p.value))
}

for (name in c("nile", "inflation")) for (orders in list(c(0, 0), c(1, 0), c(0, 1))) {
  y <- series[[name]]
  fit <- suppressWarnings(fracdiff(y - mean(y), nar = orders[1], nma = orders[2], M = 1000))
  case(method = "fracdiff", series = name, ar = orders[1], ma = orders[2],
       coefficients = values(c(fit$d, fit$ar, -fit$ma)))
}

writeLines(c("[", paste(cases, collapse = ",\n"), "]"), "tests/peers/cases_r.json")
