// The medium-scale model of Smets and Wouters (2007), estimated on SIMULATED data.
// The data are drawn at the values below, which round the authors' posterior mode.
// Variables are percent deviations from the balanced growth path. The suffix _f marks the economy
// with flexible prices and wages, whose output is the central bank's benchmark.

var y  $y$   (long_name = 'Output')
    c  $c$   (long_name = 'Consumption')
    i  $i$   (long_name = 'Investment')
    q  $q$   (long_name = 'Value of capital')
    k  $k$   (long_name = 'Installed capital')
    ks $k^s$ (long_name = 'Capital services')
    u  $u$   (long_name = 'Utilisation')
    rk $r^k$ (long_name = 'Rental rate')
    w  $w$   (long_name = 'Real wage')
    l  $l$   (long_name = 'Hours')
    r  $r$   (long_name = 'Interest rate')
    pi $\pi$ (long_name = 'Inflation')
    mc $mc$  (long_name = 'Marginal cost');

var y_f $y^f$ c_f $c^f$ i_f $i^f$ q_f $q^f$ k_f $k^f$ ks_f $k^{s,f}$ u_f $u^f$ rk_f $r^{k,f}$
    w_f $w^f$ l_f $l^f$ r_f $r^f$;

var s_a $s^a$ s_b $s^b$ s_g $s^g$ s_i $s^i$ s_r $s^r$ s_p $s^p$ s_w $s^w$;

var dy        $\Delta y$  (long_name = 'Output growth')
    dc        $\Delta c$  (long_name = 'Consumption growth')
    di        $\Delta i$  (long_name = 'Investment growth')
    dw        $\Delta w$  (long_name = 'Real wage growth')
    hours     $l^{obs}$   (long_name = 'Observed hours')
    inflation $\pi^{obs}$ (long_name = 'Observed inflation')
    rate      $r^{obs}$   (long_name = 'Observed interest rate');

varexo e_a $\varepsilon^a$ (long_name = 'Productivity')
       e_b $\varepsilon^b$ (long_name = 'Risk premium')
       e_g $\varepsilon^g$ (long_name = 'Spending')
       e_i $\varepsilon^i$ (long_name = 'Investment')
       e_r $\varepsilon^r$ (long_name = 'Monetary policy')
       e_p $\varepsilon^p$ (long_name = 'Price mark-up')
       e_w $\varepsilon^w$ (long_name = 'Wage mark-up');

parameters delta $\delta$ g_y $g_y$ phi_w $\phi_w$ kimball_p $\epsilon_p$ kimball_w $\epsilon_w$
           alpha $\alpha$ sigma_c $\sigma_c$ sigma_l $\sigma_l$ habit $\lambda$ varphi $\varphi$
           psi $\psi$ phi_p $\phi_p$ xi_p $\xi_p$ xi_w $\xi_w$ iota_p $\iota_p$ iota_w $\iota_w$
           rho $\rho$ r_pi $r_\pi$ r_y $r_y$ r_dy $r_{\Delta y}$
           gamma_bar $\bar{\gamma}$ pi_bar $\bar{\pi}$ beta_bar $\bar{\beta}$ l_bar $\bar{l}$
           rho_a $\rho_a$ rho_b $\rho_b$ rho_g $\rho_g$ rho_i $\rho_i$ rho_r $\rho_r$ rho_p $\rho_p$
           rho_w $\rho_w$ rho_ga $\rho_{ga}$ mu_p $\mu_p$ mu_w $\mu_w$;

// Fixed
delta = 0.025;  g_y = 0.18;  phi_w = 1.5;  kimball_p = 10;  kimball_w = 10;

// Estimated
alpha = 0.19;      sigma_c = 1.40;  sigma_l = 1.92;   habit = 0.71;  varphi = 5.49;  psi = 0.55;
phi_p = 1.61;      xi_p = 0.66;     xi_w = 0.74;      iota_p = 0.23; iota_w = 0.59;
rho = 0.82;        r_pi = 2.03;     r_y = 0.08;       r_dy = 0.22;
gamma_bar = 0.43;  pi_bar = 0.82;   beta_bar = 0.16;  l_bar = -0.10;
rho_a = 0.96;      rho_b = 0.18;    rho_g = 0.98;     rho_i = 0.71;  rho_r = 0.13;
rho_p = 0.90;      rho_w = 0.97;    rho_ga = 0.53;    mu_p = 0.74;   mu_w = 0.89;

model(linear);
  // The balanced growth path
  # gamma = 1 + gamma_bar/100;
  # beta = gamma^(1 - sigma_c)/(1 + beta_bar/100);
  # rental = gamma/beta - 1 + delta;
  # wage = (1 - alpha)*(alpha^alpha/(phi_p*rental^alpha))^(1/(1 - alpha));
  # k_y = phi_p*(alpha*wage/((1 - alpha)*rental))^(1 - alpha);
  # i_y = (gamma - 1 + delta)*k_y;
  # c_y = 1 - g_y - i_y;
  # wl_c = (1 - alpha)*rental*k_y/(alpha*phi_w*c_y);

  // Coefficients
  # h = habit/gamma;
  # c_2 = (sigma_c - 1)*wl_c/(sigma_c*(1 + h));
  # c_3 = (1 - h)/(sigma_c*(1 + h));
  # q_1 = (1 - delta)/(rental + 1 - delta);
  # k_1 = (1 - delta)/gamma;
  # kappa_p = (1 - beta*xi_p)*(1 - xi_p)/(xi_p*(1 + (phi_p - 1)*kimball_p));
  # kappa_w = (1 - beta*xi_w)*(1 - xi_w)/(xi_w*(1 + (phi_w - 1)*kimball_w));

  # real_rate = r - pi(+1);
  # real_rate_f = r_f;

@#for f in ["", "_f"]
  # mrs@{f} = sigma_l*l@{f} + (c@{f} - h*c@{f}(-1))/(1 - h);
  y@{f} = c_y*c@{f} + i_y*i@{f} + rental*k_y*u@{f} + s_g;
  c@{f} = (h*c@{f}(-1) + c@{f}(+1))/(1 + h) + c_2*(l@{f} - l@{f}(+1)) - c_3*real_rate@{f} + s_b;
  i@{f} = (i@{f}(-1) + beta*i@{f}(+1) + q@{f}/(gamma^2*varphi))/(1 + beta) + s_i;
  q@{f} = q_1*q@{f}(+1) + (1 - q_1)*rk@{f}(+1) - real_rate@{f} + s_b/c_3;
  y@{f} = phi_p*(alpha*ks@{f} + (1 - alpha)*l@{f} + s_a);
  ks@{f} = k@{f}(-1) + u@{f};
  u@{f} = (1 - psi)/psi*rk@{f};
  k@{f} = k_1*k@{f}(-1) + (1 - k_1)*(i@{f} + gamma^2*varphi*s_i);
  rk@{f} = w@{f} + l@{f} - ks@{f};
@#endfor

  [name = 'Flexible prices']
  alpha*rk_f + (1 - alpha)*w_f = s_a;
  [name = 'Flexible wages']
  w_f = mrs_f;
  [name = 'Marginal cost']
  mc = alpha*rk + (1 - alpha)*w - s_a;
  [name = 'Price Phillips curve']
  pi = (iota_p*pi(-1) + beta*pi(+1) + kappa_p*mc)/(1 + beta*iota_p) + s_p;
  [name = 'Wage Phillips curve']
  w = (w(-1) + beta*(w(+1) + pi(+1)) - (1 + beta*iota_w)*pi + iota_w*pi(-1)
       - kappa_w*(w - mrs))/(1 + beta) + s_w;
  [name = 'Policy rule']
  r = rho*r(-1) + (1 - rho)*(r_pi*pi + r_y*(y - y_f)) + r_dy*(y - y_f - (y(-1) - y_f(-1))) + s_r;

  s_a = rho_a*s_a(-1) + e_a;
  s_b = rho_b*s_b(-1) + e_b;
  s_g = rho_g*s_g(-1) + e_g + rho_ga*e_a;
  s_i = rho_i*s_i(-1) + e_i;
  s_r = rho_r*s_r(-1) + e_r;
  s_p = rho_p*s_p(-1) + e_p - mu_p*e_p(-1);
  s_w = rho_w*s_w(-1) + e_w - mu_w*e_w(-1);

  dy = gamma_bar + y - y(-1);
  dc = gamma_bar + c - c(-1);
  di = gamma_bar + i - i(-1);
  dw = gamma_bar + w - w(-1);
  hours = l_bar + l;
  inflation = pi_bar + pi;
  rate = 100*((1 + pi_bar/100)*gamma/beta - 1) + r;
end;

shocks;
  var e_a; stderr 0.45;
  var e_b; stderr 0.24;
  var e_g; stderr 0.52;
  var e_i; stderr 0.45;
  var e_r; stderr 0.24;
  var e_p; stderr 0.14;
  var e_w; stderr 0.24;
end;

varobs dy dc di dw hours inflation rate;

estimated_params;
  varphi,    normal_pdf, 4, 1.5;
  sigma_c,   normal_pdf, 1.5, 0.375;
  habit,     beta_pdf,   0.7, 0.1;
  xi_w,      beta_pdf,   0.5, 0.1;
  sigma_l,   normal_pdf, 2, 0.75;
  xi_p,      beta_pdf,   0.5, 0.1;
  iota_w,    beta_pdf,   0.5, 0.15;
  iota_p,    beta_pdf,   0.5, 0.15;
  psi,       beta_pdf,   0.5, 0.15;
  phi_p,     normal_pdf, 1.25, 0.125;
  r_pi,      normal_pdf, 1.5, 0.25;
  rho,       beta_pdf,   0.75, 0.1;
  r_y,       normal_pdf, 0.125, 0.05;
  r_dy,      normal_pdf, 0.125, 0.05;
  pi_bar,    gamma_pdf,  0.625, 0.1;
  beta_bar,  gamma_pdf,  0.25, 0.1;
  l_bar,     normal_pdf, 0, 2;
  gamma_bar, normal_pdf, 0.4, 0.1;
  alpha,     normal_pdf, 0.3, 0.05;
  rho_ga,    normal_pdf, 0.5, 0.25;
@#for name in ["rho_a", "rho_b", "rho_g", "rho_i", "rho_r", "rho_p", "rho_w", "mu_p", "mu_w"]
  @{name}, beta_pdf, 0.5, 0.2;
@#endfor
@#for name in ["e_a", "e_b", "e_g", "e_i", "e_r", "e_p", "e_w"]
  stderr @{name}, inv_gamma_pdf, 0.1, 2;
@#endfor
end;

estimated_params_init(use_calibration);
end;

estimation(datafile = 'data/smets_wouters_simulated.csv', presample = 4,
           mh_replic = 200000, mh_nblocks = 2, mh_drop = 0.25, nograph);
