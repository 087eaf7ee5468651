# Writes values_r.csv: `Rscript tests/peers/values.R`, from the project's root.

read <- function(name) read.csv(sprintf("pipelines/data/%s.csv", name))[[name]]
series <- list(Nile = read("Nile"), UNRATE = read("UNRATE"), growth_GDPC1 = diff(log(read("GDPC1"))))

rows <- function(name) {
  y <- series[[name]]
  gph <- fracdiff::fdGPH(y, bandw.exp = 0.65)
  m <- trunc(length(y)^0.65)
  kpss <- function(type) urca::ur.kpss(y, type = type, use.lag = 5)@teststat
  sprintf(
    "%s,%s,%d,%.12g", name,
    c("gph", "gph_std_error", "kpss_constant", "kpss_linear"),
    c(m, m, 5, 5),
    c(gph$d, gph$sd.as, kpss("mu"), kpss("tau"))
  )
}

made_by <- sprintf("# Made by values.R with fracdiff %s, urca %s", packageVersion("fracdiff"), packageVersion("urca"))
writeLines(
  c(made_by, "series,quantity,setting,value", unlist(lapply(names(series), rows))),
  "tests/peers/values_r.csv"
)
