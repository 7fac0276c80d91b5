package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.PlainArithmetic.all;
import static dev.tieline.kernel.internal.simd.PlainArithmetic.larger;

/**
 * Readings that are functions of a complex linear form F of the unknowns, with their derivatives. Each loop takes the rows
 * {@code rows[from]} to {@code rows[to - 1]} of a stretch that begins at row {@code base}. It writes their residuals, and
 * their slopes in the two parts of F.
 *
 * <p>A size or an angle has an <em>anchor</em> (cos, sin, gain): the direction that was read, and with a gain other than
 * zero, the order to use the form that is linear about that direction, times the gain.
 */
public class PhasorLoops {
    /** The places in the sums of {@link #measure}. */
    public static final int CHANGE = 0;

    public static final int GROWTH = 1;
    public static final int TURN = 2;

    /**
     * The lanes in which readings meet a state.
     *
     * @param z the whitened readings
     * @param r their residuals
     * @param anchors three values for each anchor
     * @param forms a stretch's F, two values a row
     * @param slopes a stretch's slopes, two values a row
     */
    public record Work(Lanes z, Lanes r, Lanes anchors, Lanes forms, Lanes slopes) {}

    PhasorLoops() {}

    /** Re F. */
    public void realParts(Work work, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            r[i] = z[i] - f[at];
            slope[at] = 1;
            slope[at + 1] = 0;
        }
    }

    /** Re(U conj F), where U is the unknown in the block {@code own} of each row. */
    public void powers(Work work, Lanes xLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] x = xLanes.values;
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            double re = x[2 * own[i]];
            double im = x[2 * own[i] + 1];
            r[i] = z[i] - (re * f[at] + im * f[at + 1]);
            slope[at] = re;
            slope[at + 1] = im;
        }
    }

    /** √(|F|² + rounding), where each row's rounding takes the tip off the cone; linear, the part of F along the anchor. */
    public void sizes(Work work, int[] anchorOf, double[] rounding, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        double[] anchors = work.anchors().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            int about = 3 * anchorOf[i];
            double cos = anchors[about];
            double sin = anchors[about + 1];
            double gain = anchors[about + 2];
            double re = f[at];
            double im = f[at + 1];
            double size = Math.sqrt(re * re + im * im + rounding[i]);
            double inverse = 1 / size;
            r[i] = gain == 0 ? z[i] - size : (z[i] - (re * cos + im * sin)) * gain;
            slope[at] = gain == 0 ? re * inverse : cos * gain;
            slope[at + 1] = gain == 0 ? im * inverse : sin * gain;
        }
    }

    /**
     * Each row's scale times the angle from the anchor to F; linear, times the part of F across the anchor. The reading z is 0,
     * or NaN. The arc tangent halves the angle four times, and then takes its series.
     */
    public void angles(Work work, int[] anchorOf, double[] scale, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        double[] anchors = work.anchors().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            int about = 3 * anchorOf[i];
            double cos = anchors[about];
            double sin = anchors[about + 1];
            double gain = anchors[about + 2];
            double re = f[at];
            double im = f[at + 1];
            double along = re * cos + im * sin;
            double across = im * cos - re * sin;
            double linear = gain * scale[i];
            if (all(gain != 0)) {
                r[i] = z[i] - across * linear;
                slope[at] = -(sin * linear);
                slope[at + 1] = cos * linear;
                continue;
            }
            double squared = re * re + im * im + 1e-100;
            double t = across / (Math.sqrt(squared) + Math.abs(along));
            t = t / (Math.sqrt(t * t + 1) + 1);
            t = t / (Math.sqrt(t * t + 1) + 1);
            t = t / (Math.sqrt(t * t + 1) + 1);
            double s = t * t;
            double series = ((s * (1.0 / 13) - 1.0 / 11) * s + 1.0 / 9) * s - 1.0 / 7;
            series = ((series * s + 1.0 / 5) * s - 1.0 / 3) * s + 1;
            double angle = series * t * 16;
            angle = along < 0 ? (across < 0 ? -Math.PI : Math.PI) - angle : angle;
            double inverse = scale[i] / squared;
            r[i] = z[i] - (gain == 0 ? angle * scale[i] : across * linear);
            slope[at] = -(gain == 0 ? im * inverse : sin * linear);
            slope[at + 1] = gain == 0 ? re * inverse : cos * linear;
        }
    }

    /** The Jacobian's values from the slopes, by the chain rule, for some entries of the forms. */
    public void differentiate(Work work, BlockRows forms, Lanes jLanes, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] slope = work.slopes().values;
        int[] rowOf = forms.blockRow();
        double[] c = forms.value();
        for (int p = from; p < to; p++) {
            int at = 2 * (rowOf[p] - base);
            double re = slope[at];
            double im = slope[at + 1];
            j[2 * p] = re * c[2 * p] + im * c[2 * p + 1];
            j[2 * p + 1] = im * c[2 * p] - re * c[2 * p + 1];
        }
    }

    /** Adds to g the share of Jᵀr that comes through some entries of the forms. */
    public void gradient(Work work, BlockRows forms, Lanes gLanes, int base, int from, int to) {
        double[] g = gLanes.values;
        double[] slope = work.slopes().values;
        double[] r = work.r().values;
        int[] rowOf = forms.blockRow();
        int[] block = forms.block();
        double[] c = forms.value();
        for (int p = from; p < to; p++) {
            int at = 2 * (rowOf[p] - base);
            int s = 2 * block[p];
            double re = slope[at] * r[rowOf[p]];
            double im = slope[at + 1] * r[rowOf[p]];
            g[s] += re * c[2 * p] + im * c[2 * p + 1];
            g[s + 1] += im * c[2 * p] - re * c[2 * p + 1];
        }
    }

    /** Adds to g the share of Jᵀr that comes through each power's own unknown, in the block {@code own}. */
    public void ownGradient(Work work, Lanes gLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] g = gLanes.values;
        double[] f = work.forms().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            g[2 * own[i]] += f[at] * r[i];
            g[2 * own[i] + 1] += f[at + 1] * r[i];
        }
    }

    /** Adds a power's derivative in its own unknown, which is F, to each row's entry {@code own}. */
    public void addOwn(Work work, Lanes jLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] f = work.forms().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            j[2 * own[i]] += f[at];
            j[2 * own[i] + 1] += f[at + 1];
        }
    }

    /**
     * Raises the sums to the largest of a step d on some blocks: in any part, and in the parts a and b of d/x = a + jb. Those two
     * count only where {@code polar} is 1, and not where it is 0.
     */
    public void measure(Lanes xLanes, Lanes dLanes, double[] polar, Lanes sumsLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] sums = sumsLanes.values;
        double change = sums[CHANGE];
        double growth = sums[GROWTH];
        double turn = sums[TURN];
        for (int k = from; k < to; k++) {
            double re = x[2 * k];
            double im = x[2 * k + 1];
            double first = d[2 * k];
            double second = d[2 * k + 1];
            double inverse = polar[k] / (re * re + im * im + 1e-6);
            change = larger(change, larger(Math.abs(first), Math.abs(second)));
            growth = larger(growth, Math.abs((first * re + second * im) * inverse));
            turn = larger(turn, Math.abs((second * re - first * im) * inverse));
        }
        sums[CHANGE] = change;
        sums[GROWTH] = growth;
        sums[TURN] = turn;
    }

    /** Multiplies d by u = x/x₀, or with a sign of -1 by its conjugate, on some blocks; {@code inverse} holds 1/x₀ by slot. */
    public void turn(Lanes xLanes, double[] inverse, double sign, Lanes dLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        for (int k = from; k < to; k++) {
            double cos = x[2 * k] * inverse[2 * k] - x[2 * k + 1] * inverse[2 * k + 1];
            double sin = (x[2 * k] * inverse[2 * k + 1] + x[2 * k + 1] * inverse[2 * k]) * sign;
            double re = d[2 * k];
            double im = d[2 * k + 1];
            d[2 * k] = re * cos - im * sin;
            d[2 * k + 1] = re * sin + im * cos;
        }
    }

    /** Raises CHANGE alone, on some blocks. */
    public void measure(Lanes dLanes, Lanes sumsLanes, int from, int to) {
        double[] d = dLanes.values;
        double[] sums = sumsLanes.values;
        double change = sums[CHANGE];
        for (int k = from; k < to; k++) {
            change = larger(change, larger(Math.abs(d[2 * k]), Math.abs(d[2 * k + 1])));
        }
        sums[CHANGE] = change;
    }

    /** Writes x + td on some blocks, where {@code path} holds t by lane. */
    public void advance(Lanes xLanes, Lanes dLanes, Lanes pathLanes, Lanes intoLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] path = pathLanes.values;
        double[] into = intoLanes.values;
        for (int s = 2 * from; s < 2 * to; s++) {
            into[s] = x[s] + d[s] * path[0];
        }
    }

    /**
     * Writes x + td on some blocks, where {@code path} holds t and then a curvature of 0 or 1 by lane. With 1, polar blocks move
     * to x (1 + a) exp(jb) for td/x = a + jb. The turn is (1 + jh)/(1 - jh), where h is the series of tan(b/2).
     */
    public void advance(
            Lanes xLanes, Lanes dLanes, double[] polar, Lanes pathLanes, Lanes intoLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] path = pathLanes.values;
        double[] into = intoLanes.values;
        for (int k = from; k < to; k++) {
            double re = x[2 * k];
            double im = x[2 * k + 1];
            double first = d[2 * k] * path[0];
            double second = d[2 * k + 1] * path[0];
            double inverse = 1 / (re * re + im * im + 1e-100);
            double a = (first * re + second * im) * inverse;
            double b = (second * re - first * im) * inverse;
            double h = ((b * b * (1.0 / 120) + 1.0 / 12) * (b * b) + 1) * (b * 0.5);
            double size = (a + 1) / (h * h + 1);
            double cos = (1 - h * h) * size;
            double sin = (h + h) * size;
            double curved = path[1] * polar[k];
            into[2 * k] = curved == 0 ? re + first : re * cos - im * sin;
            into[2 * k + 1] = curved == 0 ? im + second : re * sin + im * cos;
        }
    }
}
