# Prints the seconds that strucchange takes to date breaks in a mean, and then their positions.
# Arguments: the file, the number of breaks and the shortest regime.
suppressPackageStartupMessages(library(strucchange))
arguments <- commandArgs(trailingOnly = TRUE)
y <- read.csv(arguments[1])$y
count <- as.integer(arguments[2])
seconds <- system.time(all <- breakpoints(y ~ 1, h = as.integer(arguments[3]), breaks = count))
cat(seconds[["elapsed"]], breakpoints(all, breaks = count)$breakpoints)
