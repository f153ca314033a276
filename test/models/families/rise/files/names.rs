@endogenous
@for c in countries
  A_@{c} "Technology (@{c})", Y_@{c}
  C_@{c},
@end
@parameters rho risk_tp_1_2, risk_tp_2_1;
