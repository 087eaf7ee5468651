# Writes slopes.json. From the top of the repository: Rscript tests/peers/slopes.R
library(strucchange)

changes <- function(name) tail(diff(read.csv(sprintf("pipelines/data/%s.csv", name))[[2]]), 600)
y <- changes("GS10")
x <- scale(cbind(changes("FEDFUNDS"), changes("CPIAUCSL")), scale = FALSE)

# strucchange lets every coefficient break. With the common intercept of the best fit taken off,
# its model without an intercept has the same optimum as ours.
fits <- lapply(90:510, function(k) lm(y ~ x + I(x * (seq_along(y) <= k))))
intercept <- coef(fits[[which.min(sapply(fits, deviance))]])[[1]]
search <- breakpoints(I(y - intercept) ~ 0 + x, h = 0.15, breaks = 1)
best <- breakpoints(search, breaks = 1)
slopes <- unname(coef(search, breaks = 1))

# Hansen's approximations to the limits of the supF and aveF statistics, with 15% trimming.
critical <- function(type, k) {
  tail_of <- function(x) strucchange:::pvalue.Fstats(x, type, k, lambda = (0.85 / 0.15)^2)
  sapply(c(0.1, 0.05, 0.01), function(p) uniroot(function(x) tail_of(x) - p, c(1, 30), tol = 1e-8)$root)
}

jsonlite::write_json(list(
  source = paste("strucchange", packageVersion("strucchange"), "in R", getRversion()),
  fit = list(position = best$breakpoints, rss = best$RSS, before = slopes[1, ], after = slopes[2, ]),
  sup = lapply(c(1, 2, 5), function(k) critical("supF", k)),
  ave = lapply(c(1, 2, 5), function(k) critical("aveF", k)),
  date_tails = 2 * (1 - strucchange:::pargmaxV(c(0.5, 2, 8, 20, 40)))
), "tests/peers/slopes.json", auto_unbox = TRUE, digits = 14, pretty = TRUE)
