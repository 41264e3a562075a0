# The staircase workload as users write it today: a loop around glm. Prints replications a second.
replications <- as.integer(commandArgs(trailingOnly = TRUE)[1])
set.seed(1)
medians <- rep(NA_real_, replications)
seconds <- system.time(for (r in seq_len(replications)) {
  resistance <- rnorm(30, 250, 24)
  energy <- numeric(30)
  failed <- logical(30)
  level <- 250
  for (i in 1:30) {
    energy[i] <- level
    failed[i] <- level >= resistance[i]
    level <- level + if (failed[i]) -24 else 24
  }
  if (max(energy[!failed]) > min(energy[failed])) {
    line <- coef(suppressWarnings(glm(failed ~ energy, family = binomial("probit"))))
    medians[r] <- -line[1] / line[2]
  }
})[["elapsed"]]
cat(replications / seconds, "\n")
