# Writes dating.json. From the top of the repository: Rscript tests/peers/dating.R
suppressMessages({library(strucchange); library(jsonlite)})
series <- function(name) read.csv(file.path("pipelines/data", paste0(name, ".csv")))[[2]]

dating <- function(name, logged, change, h, most) {
  y <- if (logged) log(series(name)) else series(name)
  t <- seq_along(y)
  all <- breakpoints(if (change == "mean") y ~ 1 else y ~ t, h = h, breaks = most)
  fits <- lapply(1:most, function(m) breakpoints(all, breaks = m))
  list(series = name, log = logged, change = change, shortest = h,
       positions = lapply(fits, function(fit) I(fit$breakpoints)),
       rss = sapply(fits, function(fit) fit$RSS))
}

arma <- function(name, p, q) {
  x <- diff(log(series(name)))
  fit <- arima(x - mean(x), order = c(p, 0, q), include.mean = FALSE, method = "CSS",
               optim.control = list(reltol = 1e-15, maxit = 2000, ndeps = rep(1e-6, p + q)))
  list(series = name, ar = p, ma = q, coefficients = I(unname(coef(fit))),
       rss = sum(residuals(fit)^2))
}

write_json(list(
  source = paste0(R.version.string, ", strucchange ", packageVersion("strucchange")),
  breakpoints = list(dating("Nile", FALSE, "mean", 8, 6), dating("Nile", FALSE, "both", 10, 4),
                     dating("GDPC1", TRUE, "both", 20, 5), dating("GS10", FALSE, "mean", 40, 8)),
  arima = list(arma("GDPC1", 2, 0), arma("GDPC1", 0, 2), arma("GDPC1", 1, 1), arma("Nile", 1, 1),
               arma("CPIAUCSL", 2, 1), arma("GS10", 1, 3))
), "tests/peers/dating.json", auto_unbox = TRUE, digits = 12, pretty = TRUE)
