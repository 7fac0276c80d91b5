package dev.tieline.kernel.internal.simd;

/** The twin for one frame, in plain Java. */
final class PlainLossLoops extends LossLoops {
@Override
public void merit(Lanes rLanes, Clipping loss, double cap, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
double[] compliance = loss.compliance();
double merit = sums[MERIT];
double capped = sums[CAPPED];
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
double residual = r[i];
residual = !Double.isNaN(residual) ? residual : 0;
double e = residual * k;
double psi = e > high ? high : e;
psi = psi < low ? low : psi;
double value = psi * (residual - psi * (0.5 * compliance[i]));
merit += value;
capped += value > cap ? cap : value;
}
sums[MERIT] = merit;
sums[CAPPED] = capped;
}

@Override
public void weigh(Lanes rLanes, Clipping loss, Lanes trustLanes, Lanes uLanes, Lanes wLanes, int from, int to) {
double[] r = rLanes.values;
double[] trust = trustLanes.values;
double[] u = uLanes.values;
double[] w = wLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
double residual = r[i];
residual = !Double.isNaN(residual) ? residual : 0;
double e = residual * k;
double psi = e > high ? high : e;
psi = psi < low ? low : psi;
double given = u[i];
double v = given > high ? high : given;
v = v < low ? low : v;
v *= trust[0];
double weight = (e == psi ? 1 : (psi - v) / (e - v)) * k;
w[i] = !Double.isNaN(r[i]) ? weight : 0;
u[i] = psi;
}
}

@Override
public void multipliers(Lanes rLanes, Clipping loss, Lanes qLanes, Lanes wLanes, Lanes uLanes, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] q = qLanes.values;
double[] w = wLanes.values;
double[] u = uLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
double[] compliance = loss.compliance();
double gap = sums[GAP];
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
double residual = r[i];
residual = !Double.isNaN(residual) ? residual : 0;
double e = residual * k;
double psi = e > high ? high : e;
psi = psi < low ? low : psi;
double change = w[i] * q[i - from];
gap += (change * change * 0.5 + Math.abs(change * (e - psi))) * compliance[i];
double next = psi - change;
double within = next > high ? high : next;
within = within < low ? low : within;
u[i] = within;
}
sums[GAP] = gap;
}

@Override
public void slopes(Lanes rLanes, Clipping loss, Lanes qLanes, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] q = qLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
double atStart = sums[SLOPE];
double atQuarter = sums[SLOPE + 1];
double atHalf = sums[SLOPE + 2];
double atOne = sums[SLOPE + 3];
double atTwo = sums[SLOPE + 4];
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
double residual = r[i];
residual = !Double.isNaN(residual) ? residual : 0;
double e = residual * k;
double psi = e > high ? high : e;
psi = psi < low ? low : psi;
double direction = !Double.isNaN(r[i]) ? q[i - from] : 0;
atStart += psi * direction;
psi = e - direction * (0.25 * k);
psi = psi > high ? high : psi;
atQuarter += (psi < low ? low : psi) * direction;
psi = e - direction * (0.5 * k);
psi = psi > high ? high : psi;
atHalf += (psi < low ? low : psi) * direction;
psi = e - direction * k;
psi = psi > high ? high : psi;
atOne += (psi < low ? low : psi) * direction;
psi = e - direction * (2 * k);
psi = psi > high ? high : psi;
atTwo += (psi < low ? low : psi) * direction;
}
sums[SLOPE] = atStart;
sums[SLOPE + 1] = atQuarter;
sums[SLOPE + 2] = atHalf;
sums[SLOPE + 3] = atOne;
sums[SLOPE + 4] = atTwo;
}

@Override
public void shift(Lanes rLanes, Shifting rows, Lanes uLanes, Lanes shiftLanes, int from, int to) {
double[] r = rLanes.values;
double[] u = uLanes.values;
double[] shift = shiftLanes.values;
double[] carry = rows.carry();
for (int i = from; i < to; i++) {
double next = u[i] * carry[i];
r[i] += next - shift[i];
shift[i] = next;
}
}

@Override
public void violation(Lanes rLanes, Clipping loss, Shifting rows, Lanes shiftLanes, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] shift = shiftLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
double[] carry = rows.carry();
double[] strictness = rows.strictness();
double[] absolute = rows.absolute();
double violation = sums[VIOLATION];
double smoothing = sums[SMOOTHING];
double unmet = sums[UNMET];
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
double residual = r[i];
residual = !Double.isNaN(residual) ? residual : 0;
double e = residual * k;
double psi = e > high ? high : e;
psi = psi < low ? low : psi;
double own = !Double.isNaN(r[i]) ? shift[i] : 0;
double move = psi * carry[i] - own;
unmet += move * move * (k - k * absolute[i]);
double broken = move * strictness[i];
violation += broken * broken;
double plain = residual - own;
smoothing += (Math.abs(plain) - psi * plain) * absolute[i];
}
sums[VIOLATION] = violation;
sums[SMOOTHING] = smoothing;
sums[UNMET] = unmet;
}
}
