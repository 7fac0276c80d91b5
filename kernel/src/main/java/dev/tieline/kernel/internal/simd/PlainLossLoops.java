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
            double e = residual * k;
            double psi = Math.max(low, Math.min(high, e));
            double value = psi * (residual - psi * (0.5 * compliance[i]));
            merit += value;
            capped += Math.min(value, cap);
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
            double e = residual * k;
            double psi = Math.max(low, Math.min(high, e));
            double v = u[i] * trust[0];
            w[i] = (Math.abs(psi - v) + 1e-100) / (Math.abs(e - v) + 1e-100) * k;
            u[i] = psi;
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
        double gap = sums[GAP];
        double slope = sums[SLOPE];
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            double residual = r[i];
            double e = residual * k;
            double psi = u[i];
            double change = w[i] * q[i - from];
            double next = Math.max(low, Math.min(high, psi - change));
            u[i] = next;
            gap += (change * change * 0.5 + Math.abs(change * (e - psi))) * compliance[i]
                    + Math.abs(psi - change - next) * reach;
            slope += psi * q[i - from];
        }
        sums[GAP] = gap;
        sums[SLOPE] = slope;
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
        double near = sums[first];
        double far = sums[first + 1];
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            double residual = r[i];
            double e = residual * k;
            double direction = q[i - from];
            double move = direction * (length * k);
            e -= move;
            near += Math.max(low, Math.min(high, e)) * direction;
            far += Math.max(low, Math.min(high, e - move)) * direction;
        }
        sums[first] = near;
        sums[first + 1] = far;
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
        double violation = sums[VIOLATION];
        double smoothing = sums[SMOOTHING];
        double unmet = sums[UNMET];
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            double residual = r[i];
            double e = residual * k;
            double psi = Math.max(low, Math.min(high, e));
            double own = shift[i];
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
