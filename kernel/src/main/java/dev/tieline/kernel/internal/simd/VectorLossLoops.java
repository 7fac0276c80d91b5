package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.Lanes.PAD;
import static dev.tieline.kernel.internal.simd.VectorSimd.SPECIES;
import static dev.tieline.kernel.internal.simd.VectorSimd.W;
import static jdk.incubator.vector.DoubleVector.broadcast;
import static jdk.incubator.vector.DoubleVector.fromArray;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** The twin with one frame in each lane of a vector. */
final class VectorLossLoops extends LossLoops {
@Override
public void merit(Lanes rLanes, Clipping loss, double cap, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
double[] compliance = loss.compliance();
DoubleVector merit = fromArray(SPECIES, sums, PAD + W * MERIT);
DoubleVector capped = fromArray(SPECIES, sums, PAD + W * CAPPED);
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
residual = broadcast(SPECIES, 0).blend(residual, residual.compare(VectorOperators.EQ, residual));
DoubleVector e = residual.mul(k);
DoubleVector psi = e.blend(high, e.compare(VectorOperators.GT, high));
psi = psi.blend(low, psi.compare(VectorOperators.LT, low));
DoubleVector value = psi.mul(residual.sub(psi.mul(0.5 * compliance[i])));
merit = merit.add(value);
capped = capped.add(value.blend(cap, value.compare(VectorOperators.GT, cap)));
}
merit.intoArray(sums, PAD + W * MERIT);
capped.intoArray(sums, PAD + W * CAPPED);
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
DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
residual = broadcast(SPECIES, 0).blend(residual, residual.compare(VectorOperators.EQ, residual));
DoubleVector e = residual.mul(k);
DoubleVector psi = e.blend(high, e.compare(VectorOperators.GT, high));
psi = psi.blend(low, psi.compare(VectorOperators.LT, low));
DoubleVector given = fromArray(SPECIES, u, PAD + W * i);
DoubleVector v = given.blend(high, given.compare(VectorOperators.GT, high));
v = v.blend(low, v.compare(VectorOperators.LT, low));
v = v.mul(fromArray(SPECIES, trust, PAD));
DoubleVector weight = psi.sub(v).div(e.sub(v)).blend(1, e.compare(VectorOperators.EQ, psi)).mul(k);
broadcast(SPECIES, 0).blend(weight, fromArray(SPECIES, r, PAD + W * i).compare(VectorOperators.EQ, fromArray(SPECIES, r, PAD + W * i))).intoArray(w, PAD + W * i);
psi.intoArray(u, PAD + W * i);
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
DoubleVector gap = fromArray(SPECIES, sums, PAD + W * GAP);
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
residual = broadcast(SPECIES, 0).blend(residual, residual.compare(VectorOperators.EQ, residual));
DoubleVector e = residual.mul(k);
DoubleVector psi = e.blend(high, e.compare(VectorOperators.GT, high));
psi = psi.blend(low, psi.compare(VectorOperators.LT, low));
DoubleVector change = fromArray(SPECIES, w, PAD + W * i).mul(fromArray(SPECIES, q, PAD + W * (i - from)));
gap = gap.add(change.mul(change).mul(0.5).add(change.mul(e.sub(psi)).abs()).mul(compliance[i]));
DoubleVector next = psi.sub(change);
DoubleVector within = next.blend(high, next.compare(VectorOperators.GT, high));
within = within.blend(low, within.compare(VectorOperators.LT, low));
within.intoArray(u, PAD + W * i);
}
gap.intoArray(sums, PAD + W * GAP);
}

@Override
public void slopes(Lanes rLanes, Clipping loss, Lanes qLanes, Lanes sumsLanes, int from, int to) {
double[] r = rLanes.values;
double[] q = qLanes.values;
double[] sums = sumsLanes.values;
double[] lower = loss.lower();
double[] upper = loss.upper();
double[] penalty = loss.penalty();
DoubleVector atStart = fromArray(SPECIES, sums, PAD + W * SLOPE);
DoubleVector atQuarter = fromArray(SPECIES, sums, PAD + W * (SLOPE + 1));
DoubleVector atHalf = fromArray(SPECIES, sums, PAD + W * (SLOPE + 2));
DoubleVector atOne = fromArray(SPECIES, sums, PAD + W * (SLOPE + 3));
DoubleVector atTwo = fromArray(SPECIES, sums, PAD + W * (SLOPE + 4));
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
residual = broadcast(SPECIES, 0).blend(residual, residual.compare(VectorOperators.EQ, residual));
DoubleVector e = residual.mul(k);
DoubleVector psi = e.blend(high, e.compare(VectorOperators.GT, high));
psi = psi.blend(low, psi.compare(VectorOperators.LT, low));
DoubleVector direction = broadcast(SPECIES, 0).blend(fromArray(SPECIES, q, PAD + W * (i - from)), fromArray(SPECIES, r, PAD + W * i).compare(VectorOperators.EQ, fromArray(SPECIES, r, PAD + W * i)));
atStart = atStart.add(psi.mul(direction));
psi = e.sub(direction.mul(0.25 * k));
psi = psi.blend(high, psi.compare(VectorOperators.GT, high));
atQuarter = atQuarter.add(psi.blend(low, psi.compare(VectorOperators.LT, low)).mul(direction));
psi = e.sub(direction.mul(0.5 * k));
psi = psi.blend(high, psi.compare(VectorOperators.GT, high));
atHalf = atHalf.add(psi.blend(low, psi.compare(VectorOperators.LT, low)).mul(direction));
psi = e.sub(direction.mul(k));
psi = psi.blend(high, psi.compare(VectorOperators.GT, high));
atOne = atOne.add(psi.blend(low, psi.compare(VectorOperators.LT, low)).mul(direction));
psi = e.sub(direction.mul(2 * k));
psi = psi.blend(high, psi.compare(VectorOperators.GT, high));
atTwo = atTwo.add(psi.blend(low, psi.compare(VectorOperators.LT, low)).mul(direction));
}
atStart.intoArray(sums, PAD + W * SLOPE);
atQuarter.intoArray(sums, PAD + W * (SLOPE + 1));
atHalf.intoArray(sums, PAD + W * (SLOPE + 2));
atOne.intoArray(sums, PAD + W * (SLOPE + 3));
atTwo.intoArray(sums, PAD + W * (SLOPE + 4));
}

@Override
public void shift(Lanes rLanes, Shifting rows, Lanes uLanes, Lanes shiftLanes, int from, int to) {
double[] r = rLanes.values;
double[] u = uLanes.values;
double[] shift = shiftLanes.values;
double[] carry = rows.carry();
for (int i = from; i < to; i++) {
DoubleVector next = fromArray(SPECIES, u, PAD + W * i).mul(carry[i]);
fromArray(SPECIES, r, PAD + W * i).add(next.sub(fromArray(SPECIES, shift, PAD + W * i))).intoArray(r, PAD + W * i);
next.intoArray(shift, PAD + W * i);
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
DoubleVector violation = fromArray(SPECIES, sums, PAD + W * VIOLATION);
DoubleVector smoothing = fromArray(SPECIES, sums, PAD + W * SMOOTHING);
DoubleVector unmet = fromArray(SPECIES, sums, PAD + W * UNMET);
for (int i = from; i < to; i++) {
double low = lower[i];
double high = upper[i];
double k = penalty[i];
DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
residual = broadcast(SPECIES, 0).blend(residual, residual.compare(VectorOperators.EQ, residual));
DoubleVector e = residual.mul(k);
DoubleVector psi = e.blend(high, e.compare(VectorOperators.GT, high));
psi = psi.blend(low, psi.compare(VectorOperators.LT, low));
DoubleVector own = broadcast(SPECIES, 0).blend(fromArray(SPECIES, shift, PAD + W * i), fromArray(SPECIES, r, PAD + W * i).compare(VectorOperators.EQ, fromArray(SPECIES, r, PAD + W * i)));
DoubleVector move = psi.mul(carry[i]).sub(own);
unmet = unmet.add(move.mul(move).mul(k - k * absolute[i]));
DoubleVector broken = move.mul(strictness[i]);
violation = violation.add(broken.mul(broken));
DoubleVector plain = residual.sub(own);
smoothing = smoothing.add(plain.abs().sub(psi.mul(plain)).mul(absolute[i]));
}
violation.intoArray(sums, PAD + W * VIOLATION);
smoothing.intoArray(sums, PAD + W * SMOOTHING);
unmet.intoArray(sums, PAD + W * UNMET);
}
}
