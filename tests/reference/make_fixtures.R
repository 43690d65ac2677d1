# Writes every fixture in this folder, so that the tests need no R:
#
#     cd tests/reference && Rscript make_fixtures.R
#
# It needs MASS, car, statmod, sandwich, AER, numDeriv and jsonlite.

source("common.R")

# Simulated rows: an unbalanced design, with means that every link can reach.
set.seed(1972)
n <- 48
rows <- data.frame(
  x = round(runif(n, 0, 2), 2), g = sample(c("a", "b", "c"), n, TRUE, c(3, 4, 3)),
  h = sample(c("u", "v"), n, TRUE), w = sample(1:4, n, TRUE), o = round(runif(n, 0, 0.06), 3),
  trials = sample(8:30, n, TRUE), group = rep(1:24, 2))
mu <- with(rows, 0.3 + 0.08 * x + 0.07 * (g == "b") + 0.04 * (h == "v"))
rows <- transform(rows,
  positive = round(rgamma(n, 20, 20 / mu), 3), count = rnbinom(n, size = 6, mu = 25 * mu),
  successes = rbinom(n, trials, rbeta(n, 30 * mu, 30 * (1 - mu))), binary = rbinom(n, 1, mu),
  gappy = replace(x, c(2, 11, 30), NA))
write.csv(rows, "sample.csv", row.names = FALSE, quote = FALSE, na = "")

source("fits.R")
source("statistics.R")

packages <- c("base", "MASS", "car", "statmod", "sandwich", "AER", "numDeriv")
writeLines(paste(packages, sapply(packages, function(p) format(packageVersion(p)))), "versions.txt")
