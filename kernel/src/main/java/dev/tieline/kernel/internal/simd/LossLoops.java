package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.PlainArithmetic.atMost;
import static dev.tieline.kernel.internal.simd.PlainArithmetic.clip;

/**
 * A loss over a stretch of rows. A row with residual r has the derivative ψ = kr, clipped to its bounds, and the loss ψ(r -
 * ψ/2k): Huber's, if k is 1. Each loop adds to its own places in {@code sums}.
 */
public class LossLoops {
    /** The places in the sums. */
    public static final int MERIT = 0;

    public static final int CAPPED = 1;
    public static final int VIOLATION = 2;
    public static final int SMOOTHING = 3;
    public static final int UNMET = 4;
    public static final int GAP = 5;

    /** The first of the slopes, which are taken at these step lengths in turn: 0, 1/4, 1/2, 1 and 2. */
    public static final int SLOPE = 6;

    public static final int SUMS = 11;

    /**
     * The constants of each row.
     *
     * @param penalty k
     * @param compliance 1/k
     * @param reach how far a residual whose multiplier leaves its bounds may yet move
     * @param taper the distance beyond the bounds within which a multiplier's distrust fades to nothing
     */
    public record Clipping(
            double[] lower, double[] upper, double[] penalty, double[] compliance, double reach, double taper) {}

    /**
     * The constants by which the method of multipliers shifts each row's residual.
     *
     * @param carry the shift for a multiplier of 1; zero for an ordinary row
     * @param strictness 1 over the violation that a constraint may keep; else zero
     * @param absolute 1 for a row whose loss is |r|; else zero
     */
    public record Shifting(double[] carry, double[] strictness, double[] absolute) {}

    LossLoops() {}

    /** Adds the loss to MERIT, and to CAPPED with each row's held to a cap. */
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
            double psi = clip(e, low, high);
            double value = psi * (residual - psi * (0.5 * compliance[i]));
            merit += value;
            capped += atMost(value, cap);
        }
        sums[MERIT] = merit;
        sums[CAPPED] = capped;
    }

    /**
     * Turns the multipliers u into ψ, and finds each row's weight w. That is k times the slope of the secant from (v, v) to (kr,
     * ψ), for v = u less its lane's distrusted share: k within the bounds, and beyond them the less, the nearer u is to ψ. Within the taper,
     * the share grows with the distance, so that it leaves all those outliers the same least weight.
     */
    public void weigh(Lanes rLanes, Clipping loss, Lanes distrustLanes, Lanes uLanes, Lanes wLanes, int from, int to) {
        double[] r = rLanes.values;
        double[] distrust = distrustLanes.values;
        double[] u = uLanes.values;
        double[] w = wLanes.values;
        double[] lower = loss.lower();
        double[] upper = loss.upper();
        double[] penalty = loss.penalty();
        double steepness = 1 / loss.taper();
        for (int i = from; i < to; i++) {
            double low = lower[i];
            double high = upper[i];
            double k = penalty[i];
            double residual = r[i];
            double e = residual * k;
            double psi = clip(e, low, high);
            double v = u[i] * (1 - distrust[0] * atMost((Math.abs(e - psi) + 1e-100) * steepness, 1));
            w[i] = (Math.abs(psi - v) + 1e-100) / (Math.abs(e - v) + 1e-100) * k;
            u[i] = psi;
        }
    }

    /**
     * For a step that takes q off the residuals, turns ψ into the multipliers u = ψ - wq, within their bounds. Adds their duality
     * gap to GAP, and the slope at 0 to SLOPE. The gap is for each row (wq)²/2k + |wq (r - ψ/k)|, and the reach times what was clipped off. q is a stretch's work space.
     */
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
            double next = clip(psi - change, low, high);
            u[i] = next;
            gap += (change * change * 0.5 + Math.abs(change * (e - psi))) * compliance[i]
                    + Math.abs(psi - change - next) * reach;
            slope += psi * q[i - from];
        }
        sums[GAP] = gap;
        sums[SLOPE] = slope;
    }

    /** Adds the rate at which the loss of r - tq falls, at a length t and at twice that, to two sums from {@code first} on. */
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
            near += clip(e, low, high) * direction;
            far += clip(e - move, low, high) * direction;
        }
        sums[first] = near;
        sums[first + 1] = far;
    }

    /** Replaces the shift that r holds by carry times u. */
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

    /**
     * Squares how far each constraint's shift would still move. Adds that to UNMET times the penalty, and to VIOLATION as a
     * share of what is allowed. Adds to SMOOTHING the duality gap |r| - ψr of the absolute values.
     */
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
            double psi = clip(e, low, high);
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
