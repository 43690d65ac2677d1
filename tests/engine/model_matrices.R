# Writes R's design matrices for test_formula_coding.py. From this folder:
#     Rscript model_matrices.R
i <- 1:18
data <- data.frame(
  y = i %% 5, x = (i * 7) %% 11 + 1, z = (i * 5) %% 13 / 4, year = 1995 + (i * i + i %/% 4) %% 3,
  a = c("low", "High", "mid")[i %% 3 + 1], b = c("u", "v")[i %/% 3 %% 2 + 1],
  c = c("p", "q")[i %/% 6 %% 2 + 1], flag = i %% 4 == 0, log.dose = i / 10
)
data$a <- factor(data$a, levels = c("High", "low", "mid"))
write.csv(data, "model_matrix_data.csv", row.names = FALSE, quote = FALSE)

formulas <- c(
  "1", "x + a", "a + x - 1", "0 + x + a + b", "a * b", "b * a", "a * x", "x * a", "a:b", "a:b - 1",
  "a:x", "a:x - 1", "a:x + b - 1", "b + a:b", "a:b + a", "a:b + b + a", "a / b", "a / x",
  "a + b %in% a", "x %in% a", "a * b * c", "a * b * c - a:b:c", "a * b * c - a:b", "(a + b + c)^2",
  "(a + b) * c", "a + b * c", "x:z + a", "a:b + a:c", "a:x + a:b", "x + a:b:x", "a * b - a",
  "(a + b):(c + x)", "(a + b + c)^3", "(a + b) / c", "(a + b) %in% c", "(x + a) * (z + b)",
  "factor(year) + x", "as.factor(year):x", "flag * x", "flag - 1", "x + I(x^2)", "x^2",
  "poly(x, 2)", "poly(x, 3) * b", "poly(x, 2, raw = TRUE)", "splines::bs(x, df = 5)",
  "scale(x) + I(z - mean(z))", "sin(2 * pi * x / 12) + cos(2 * pi * x / 12) + sqrt(z)",
  "log(x) + log(x, 2) + exp(-z) + I(1 / x) + I(-x^2)", "log.dose + I(log.dose^2)",
  "relevel(a, ref = 'mid')", "factor(b, levels = c('v', 'u'))", "I(x > 3 & z < 2 | flag)",
  "I(!flag) + I(a %in% c('low', 'mid')) + I(x %% 3)", "I((x > 3) + (z > 1))",
  "I((flag | x > 6) == (z > 1))", "ifelse(x != 3, z, 0) + pmax(x - 5, 0)",
  "x + offset(log(x)) + b", ".", ". - a - year", "(. - year - log.dose - flag - c)^2"
)
line <- function(text, sum = "", ...) {
  X <- model.matrix(as.formula(paste("y ~", text)), data, ...)
  # Each column is stored as two weighted sums of its rows, which keeps the file small.
  sums <- paste(signif(rbind(sin(i), sqrt(i)) %*% X, 12), collapse = " ")
  paste(sub("splines::", "", text), sum, sums, sep = "\t")
}
writeLines(c(
  sapply(formulas, line),
  line("a + x", "a", contrasts.arg = list(a = "contr.sum")),
  line("a * b", "a b", contrasts.arg = list(a = "contr.sum", b = "contr.sum")),
  line("a * b - 1", "b", contrasts.arg = list(b = "contr.sum")),
  line("a / b", "b", contrasts.arg = list(b = "contr.sum"))
), "model_matrices.tsv")
