# fgr2015.yaml, solved in logs. The paper's errors for investment, and under misspecification, are closer to this reading.
equations: fgr2015.mod

# To first order, it makes no difference to these whether the other variables are in logs too.
log_variables:
  - consumption
  - capital
  - output
  - real_wage
  - tobins_q
  - investment
  - labour_supply
  - preference_shock
  - labour_supply_shock
  - technology_shock

parameters:
  phi2: 0.002 # twice the paper's, so that its printed formula is the true derivative of the cost of utilisation
  policy_stay: 0.95
  gamma_hawkish: 1.7
  gamma_dovish: 0.9
  high_stay: 0.95
  low_stay: 0.8
  policy_shock_scale: 1
  spending_shock_scale: 1

chains:
  policy:
    transition: [[policy_stay, 1 - policy_stay], [1 - policy_stay, policy_stay]]
    regimes:
      hawkish: { gamma_pi: gamma_hawkish }
      dovish: { gamma_pi: gamma_dovish }
  volatility:
    transition: [[high_stay, 1 - high_stay], [1 - low_stay, low_stay]]
    regimes:
      high:
        sigma_d: 2 * sigma_d
        sigma_phi: 2 * sigma_phi
        sigma_mu: 2 * sigma_mu
        sigma_a: 2 * sigma_a
        sigma_g: spending_shock_scale * sigma_g
        sigma_xi: policy_shock_scale * sigma_xi
      low: {}
