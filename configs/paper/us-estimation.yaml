# yaml-language-server: $schema=../../schemas/estimation.schema.json
title: FGR2015 estimated afresh on US data
description: >
  The 30 parameters that Hashimzade, Kirsanov, Kirsanova and Maih estimate in "On Bayesian Filtering for Markov
  Regime Switching Models". The paper prints no priors, so these are regimelab's own. Every search starts from
  draws around the priors; the paper's values are only shown beside the result.

model: ../../models/fgr2015-us.yaml
data: us-data.yaml
from: 1959Q2
to: 2013Q4
filter: imm(1)

estimate:
  # Preferences and technology: textbook quarterly values, loosely held.
  beta: { prior: beta, mean: 0.995, sd: 0.004 }
  h: { prior: beta, mean: 0.6, sd: 0.2 }
  alpha: { prior: beta, mean: 0.3, sd: 0.1 }
  kappa: { prior: gamma, mean: 5, sd: 3 }
  theta_p: { prior: beta, mean: 0.6, sd: 0.2 }
  # Flat, so that no indexation and no persistence are as likely as any other value.
  chi: { prior: uniform, lower: 0, upper: 1 }
  rho_d: { prior: uniform, lower: 0, upper: 0.999 }
  rho_phi: { prior: uniform, lower: 0, upper: 0.999 }
  rho_g: { prior: uniform, lower: 0, upper: 0.999 }

  # Policy. The target is 3% a year, give or take 2. Only the reaction to inflation has a prior by regime.
  pi_target: { prior: normal, mean: 1.0075, sd: 0.005, lower: 1, upper: 1.02 }
  gamma_hawkish: { prior: gamma, mean: 2, sd: 0.5 }
  gamma_dovish: { prior: gamma, mean: 1, sd: 0.3 }
  gamma_r_hawkish: &smoothing { prior: beta, mean: 0.6, sd: 0.2 }
  gamma_r_dovish: *smoothing
  gamma_y_hawkish: &reaction { prior: gamma, mean: 0.4, sd: 0.25 }
  gamma_y_dovish: *reaction

  # A regime lasts about ten quarters, and anything from four to a hundred is plausible.
  hawkish_stay: &stay { prior: beta, mean: 0.9, sd: 0.07 }
  dovish_stay: *stay
  high_stay: *stay
  low_stay: *stay

  # Shocks: an order of magnitude and no finite variance, the same in both regimes.
  sigma_d_high: &large { prior: inverse-gamma, mean: 0.1, sd: inf }
  sigma_d_low: *large
  sigma_phi_high: *large
  sigma_phi_low: *large
  sigma_a_high: &small { prior: inverse-gamma, mean: 0.01, sd: inf }
  sigma_a_low: *small
  sigma_mu_high: *small
  sigma_mu_low: *small
  sigma_g: *small
  sigma_xi: { prior: inverse-gamma, mean: 0.0025, sd: inf }

# What the regimes' names mean. Volatility goes by the one shock that is observed directly.
orderings:
  - gamma_hawkish > gamma_dovish
  - sigma_mu_high > sigma_mu_low

compare:
  paper: {} # the model file's own values

regimes:
  show: { policy: dovish, volatility: high }
  shade: { series: USREC, label: NBER recession }
  smoother: paper
  windows:
    - { from: 1959Q2, to: 2013Q4 }
    - { from: 1947Q2, to: 2023Q3 }

notes:
  - >
    The posterior has many modes, and these notes describe the one that has 98% of its mass. In a second, with
    nearly all the rest, the reactions to inflation are near the paper's and the hawkish regime lasts for years.
  - >
    Our estimates differ from the paper's. They fit the same data far better, but we know
    neither the authors' priors nor their model file, so this does not show that they missed their own mode.
    Government spending shocks are ten times as large and very persistent, where the paper's do not persist.
    Labour supply shocks are larger and do not persist, where the paper's do. The two reactions to inflation lie
    further apart, and policy changes more often. Time preference, price stickiness, the absence of indexation and
    the inflation target agree.
  - >
    Most of the 1970s are dovish, as in the paper, but in shorter spells, with others as late as 1991. Unlike the
    paper, we do not find 2009-2015 to be dovish, at these estimates, over the posterior or at theirs. The lines named
    "paper" are our filter at the paper's values, and not a copy of its figure.
  - >
    Data: FRED, Federal Reserve Bank of St. Louis, with series from the BEA, the BLS, the Federal Reserve Board
    and the NBER. These notes describe vintages of 2023 to 2026, and revisions will move the figures.
