# Makes likelihoods.json: Rscript likelihoods.R > likelihoods.json
set.seed(1)
n <- 12
X <- cbind(1, round(rnorm(n), 3), round(runif(n, 0, 3), 3))
Random <- model.matrix(~ factor(rep(1:3, 4)) - 1)
paramX <- c(0.3, -1.2, 0.45)
paramRandom <- c(0.5, -0.25, 1)
y <- list(
  logit = rbinom(n, 1, 0.5),
  Poisson = c(rpois(n - 1, 4), 2500),
  normal = round(rnorm(n, 1, 2), 3)
)
prior <- 1.7

value <- function(type, y, m) switch(type,
  logit = sum(log(plogis(m) * y + (1 - plogis(m)) * (1 - y))),
  Poisson = sum(y * m - exp(m)),
  normal = -sum((y - m)^2) / (2 * prior^2))
each <- function(m) lapply(setNames(nm = names(y)), function(type) value(type, y[[type]], m))
shares <- round(runif(n), 2)

mat <- matrix(c(2, 0.6, -0.3, 0.6, 1, 0.2, -0.3, 0.2, 0.5), 3)
param <- matrix(round(rnorm(15), 3), 5)
means <- c(0.1, -0.2, 0.3)
R <- cov2cor(mat)

cat(jsonlite::toJSON(digits = I(17), auto_unbox = TRUE, list(
  X = X, Random = unname(Random[, ]), paramX = paramX, paramRandom = paramRandom, y = y, prior = prior,
  fixed = each(X %*% paramX),
  random = each(X %*% paramX + Random %*% paramRandom),
  nonlinear = each(0.4 + 1.5 * exp(-0.8 * X[, 3]) - X[, 2]^2 / 3),
  shares = shares, ofShares = value("logit", shares, X %*% paramX),
  mat = mat, param = param, means = means,
  sigma = -mahalanobis(param, means, mat) / 2,
  R = -nrow(param) / 2 * log(det(R)) - sum(mahalanobis(param, means, R)) / 2 -
    (ncol(mat) + 1) * log(det(mat)) - sum(diag(solve(mat))) / 2
)), "\n")
