// Passive money and active fiscal policy: inflation's own equations leave it free, and debt pins it down.
var inflation rate debt tax price;
varexo e_rate e_tax;
parameters beta phi gamma;
beta = 0.99; phi = 0.6; gamma = 0.002;

model(linear);
  rate = inflation(+1);
  rate = phi*inflation + e_rate;
  debt = (debt(-1) + rate(-1) - inflation)/beta - tax;
  tax = gamma*debt(-1) + e_tax;
  price = price(-1) + inflation;
end;

steady_state_model;
  inflation = 0; rate = 0; debt = 0; tax = 0; price = 0;
end;

shocks;
  var e_rate; stderr 1;
  var e_tax; stderr 1;
end;
