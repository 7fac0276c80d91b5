function mpc = three
%THREE  Ohms and kW, converted below; gaps in the bus numbers; an open branch before two parallel ones.
mpc.version = '2';
mpc.baseMVA = 20/2;
%{
mpc.baseMVA = 1;
%}
mpc.bus = [ % id type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin, and an extra column
  10, 3, 0, 0, 0, 0, 1, 1, 0, 20, 1, Inf, 0.9, 7;
  25  1  2*400  300  0 0 1 1 0 ...
      40/sqrt(4) 1 1.1 0.9 7
  31  1  500 -1e2  0 0.5 2 1 0 20 1 1.1 0.9 7;
  44  4  0 0 0 0 2 1 0 20 1 1.1 0.9 7;
  45  1  0 0 0 0 2 1 0 20 1 1.1 0.9 7;
];
mpc.gen = [10 0 0 Inf -Inf 1.02 10 1];
mpc.branch = [
  10 31 1 1 0 0 0 0 0 0 0;
  10 25 0.4 2 0 0 0 0 0 0 1;
  10 25 0.8 4 0 0 0 0 0 0 1;
  25 31 0.4 1 + 1 0 0 0 0 0 0 1;
  31 44 1 1 0 0 0 0 0 0 1;
  31 45 1 1 0 0 0 0 0 0 1;
];
mpc.bus_name = {'It''s 100% [north'; "b;"; 'c'; 'd'; 'e'};
mpc.dcline = [25 45 1 0.1 0.1 0 0];
define_constants;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
mpc.bus(1:end, PD:QD) = mpc.bus(:, [PD, QD]) ./ 1e3;
scaled = 0;
if scaled
    mpc = scale_load(2, mpc);
end
