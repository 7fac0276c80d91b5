package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.atMost;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.clip;
import static dev.tieline.kernel.internal.simd.Lanes.PAD;
import static jdk.incubator.vector.DoubleVector.fromArray;

import jdk.incubator.vector.DoubleVector;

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
            DoubleVector e = residual.mul(k);
            DoubleVector psi = clip(e, low, high);
            DoubleVector value = psi.mul(residual.sub(psi.mul(0.5 * compliance[i])));
            merit = merit.add(value);
            capped = capped.add(atMost(value, cap));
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
            DoubleVector e = residual.mul(k);
            DoubleVector psi = clip(e, low, high);
            DoubleVector v = fromArray(SPECIES, u, PAD + W * i).mul(fromArray(SPECIES, trust, PAD));
            psi.sub(v).abs().add(1e-100).div(e.sub(v).abs().add(1e-100)).mul(k).intoArray(w, PAD + W * i);
            psi.intoArray(u, PAD + W * i);
        }
    }

    @Override
    public void multipliers(
            Lanes rLanes, Clipping loss, Lanes qLanes, Lanes wLanes, Lanes uLanes, Lanes sumsLanes, int from, int to) {
        double[] r = rLanes.values;
        double[] q = qLanes.values;
        double[] w = wLanes.values;
        double[] u = uLanes.values;
        double[] sums = sumsLanes.values;
        double[] lower = loss.lower();
        double[] upper = loss.upper();
        double[] penalty = loss.penalty();
        double[] compliance = loss.compliance();
        double reach = loss.reach();
        DoubleVector gap = fromArray(SPECIES, sums, PAD + W * GAP);
        DoubleVector slope = fromArray(SPECIES, sums, PAD + W * SLOPE);
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
            DoubleVector e = residual.mul(k);
            DoubleVector psi = fromArray(SPECIES, u, PAD + W * i);
            DoubleVector change = fromArray(SPECIES, w, PAD + W * i).mul(fromArray(SPECIES, q, PAD + W * (i - from)));
            DoubleVector next = clip(psi.sub(change), low, high);
            next.intoArray(u, PAD + W * i);
            gap = gap.add(change.mul(change)
                    .mul(0.5)
                    .add(change.mul(e.sub(psi)).abs())
                    .mul(compliance[i])
                    .add(psi.sub(change).sub(next).abs().mul(reach)));
            slope = slope.add(psi.mul(fromArray(SPECIES, q, PAD + W * (i - from))));
        }
        gap.intoArray(sums, PAD + W * GAP);
        slope.intoArray(sums, PAD + W * SLOPE);
    }

    @Override
    public void slopes(
            Lanes rLanes, Clipping loss, Lanes qLanes, double length, Lanes sumsLanes, int first, int from, int to) {
        double[] r = rLanes.values;
        double[] q = qLanes.values;
        double[] sums = sumsLanes.values;
        double[] lower = loss.lower();
        double[] upper = loss.upper();
        double[] penalty = loss.penalty();
        DoubleVector near = fromArray(SPECIES, sums, PAD + W * first);
        DoubleVector far = fromArray(SPECIES, sums, PAD + W * (first + 1));
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            DoubleVector residual = fromArray(SPECIES, r, PAD + W * i);
            DoubleVector e = residual.mul(k);
            DoubleVector direction = fromArray(SPECIES, q, PAD + W * (i - from));
            DoubleVector move = direction.mul(length * k);
            e = e.sub(move);
            near = near.add(clip(e, low, high).mul(direction));
            far = far.add(clip(e.sub(move), low, high).mul(direction));
        }
        near.intoArray(sums, PAD + W * first);
        far.intoArray(sums, PAD + W * (first + 1));
    }

    @Override
    public void shift(Lanes rLanes, Shifting rows, Lanes uLanes, Lanes shiftLanes, int from, int to) {
        double[] r = rLanes.values;
        double[] u = uLanes.values;
        double[] shift = shiftLanes.values;
        double[] carry = rows.carry();
        for (int i = from; i < to; i++) {
            DoubleVector next = fromArray(SPECIES, u, PAD + W * i).mul(carry[i]);
            fromArray(SPECIES, r, PAD + W * i)
                    .add(next.sub(fromArray(SPECIES, shift, PAD + W * i)))
                    .intoArray(r, PAD + W * i);
            next.intoArray(shift, PAD + W * i);
        }
    }

    @Override
    public void violation(
            Lanes rLanes, Clipping loss, Shifting rows, Lanes shiftLanes, Lanes sumsLanes, int from, int to) {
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
            DoubleVector e = residual.mul(k);
            DoubleVector psi = clip(e, low, high);
            DoubleVector own = fromArray(SPECIES, shift, PAD + W * i);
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
