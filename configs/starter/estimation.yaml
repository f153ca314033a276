# yaml-language-server: $schema=../../schemas/estimation.schema.json
#
# Run this with:  regimelab estimate estimation.yaml

title: Recessions and expansions
model: autoregression.yaml # paths are relative to this file

# Simulated, with means of -0.8 and 0.9, lag1 = 0.3, sd = 0.6, and recessions and expansions that last 5 and 20 periods.
data: growth.csv

# By maximum likelihood. The regimes come out in the order of their means.
estimate: all
