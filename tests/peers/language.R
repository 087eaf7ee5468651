# Writes tests/peers/language.json. Run it from the root of the repository.
suppressMessages(for (name in c("sandwich", "lmtest")) library(name, character.only = TRUE))

recent <- function(name) diff(tail(read.csv(sprintf("pipelines/data/%s.csv", name))[[name]], 361))
y <- recent("GS10")
short <- recent("FEDFUNDS")
slack <- recent("UNRATE")
fit <- lm(y ~ short + slack + I(short < 0))

covariances <- list(
  classical = vcov(fit),
  white = vcovHC(fit, "HC1"),
  hc2 = vcovHC(fit, "HC2"),
  hc3 = vcovHC(fit, "HC3"),
  newey_west = NeweyWest(fit, lag = 5, prewhite = FALSE, adjust = TRUE),
  andrews = kernHAC(fit, prewhite = 0, tol = 0),
  prewhitened = kernHAC(fit, prewhite = 1, tol = 0)
)
weights <- rbind(c(0, 1, -2, 0), c(1, 0, 0, 1))
regressions <- lapply(covariances, function(covariance) {
  all <- waldtest(fit, vcov = covariance)
  two <- waldtest(fit, . ~ short, vcov = covariance)
  gaps <- weights %*% coef(fit) - c(0.3, 0)
  general <- drop(t(gaps) %*% solve(weights %*% covariance %*% t(weights), gaps)) / 2
  list(
    covariance = as.vector(covariance),
    tests = c(all$F[2], all$`Pr(>F)`[2], two$F[2], two$`Pr(>F)`[2], general, pf(general, 2, 356, lower.tail = FALSE))
  )
})

level <- lm(y ~ 1)
probabilities <- c(1e-12, 0.001, 0.3, 0.5001, 0.975, 1 - 1e-9)
points <- c(-40, -2, 1e-3, 0.7, 1.1, 25)
freedom <- c(0.5, 1, 4, 37.5, 1e5)
each <- function(f, at, ...) as.vector(sapply(freedom, function(df) f(at, df, ...)))
# qf loses the digits of a quantile next to zero, as pf of it shows.
f_quantile <- function(p, df) 12 / df / (1 / qbeta(p, df / 2, 6) - 1)

jsonlite::write_json(
  list(
    source = sprintf("%s, sandwich %s, lmtest %s", R.version.string, packageVersion("sandwich"), packageVersion("lmtest")),
    regressions = regressions,
    criteria = c(AIC(fit), BIC(fit)),
    bandwidths = c(bwAndrews(fit, prewhite = 0), bwAndrews(fit, prewhite = 1)),
    long_run = 360 * c(
      NeweyWest(level, lag = 7, prewhite = FALSE),
      NeweyWest(level, lag = 7, prewhite = TRUE),
      kernHAC(level, prewhite = 0, adjust = FALSE, tol = 0),
      kernHAC(level, prewhite = 1, adjust = FALSE, tol = 0)
    ),
    pairs = c(cov(y, short), cor(y, short)),
    t_cdf = each(pt, points),
    t_quantile = each(qt, probabilities),
    f_cdf = each(pf, abs(points), df2 = 12),
    f_quantile = each(f_quantile, probabilities[2:5])
  ),
  "tests/peers/language.json", auto_unbox = TRUE, digits = I(12), pretty = TRUE
)
