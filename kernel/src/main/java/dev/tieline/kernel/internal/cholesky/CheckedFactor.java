package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;

/**
 * A factor whose rank and accuracy are known. Between computations threads may share it.
 *
 * <p>Pivots alone tell neither: a branch of 1e-5 pu leaves a true pivot at 1e-10 of its diagonal, and rounding noise
 * nearby at more than that. So the factor is probed with a problem whose answer is known. If it fails, the rank is found
 * on rows scaled to unit length, so that it does not depend on the weights, and by {@link Givens} rotations, which also
 * take over where Cholesky's method is hopeless. If it is merely inexact, the stiffest rows are put in by rank-one updates, which do not
 * cancel. What error remains sets the steps of iterative refinement.
 */
public final class CheckedFactor {
    /** A probe that misses by this much suggests a null space. */
    private static final double SUSPECT = 1e-5;
    /** With an error of this size, steps through a Cholesky factor no longer converge well. */
    public static final double HOPELESS = 0.02;

    /** The square root of a pivot that counts as zero, when all rows have unit length. */
    private static final double UNIT_ROW_NOISE = 1e-9;
    /** A state that moves this much along a null vector of about unit size is undetermined. */
    public static final double NULL_SHARE = 1e-6;
    /** Rank-one updates may cost this many factorizations. */
    private static final double UPDATE_BUDGET = 100;

    private static final int MOST_REFINEMENTS = 12;

    private final BlockMatrix h;
    private final Factor factor;
    private final RankOne rankOne;
    private final double[] weights;
    private final double[] diagonal;
    private final double[] noDiagonal;
    private final double[] altered;
    private final double[] known;
    private final double[] x;
    private final double[] z;
    private final Lanes knownLane;
    private final Lanes xLane;
    private final Lanes zLane;
    private final boolean[] undetermined;
    private int nullity;
    private boolean accurate;
    private int refinements;
    private double error;
    private double choleskyError;

    public CheckedFactor(BlockMatrix h) {
        this.h = h;
        Analysis analysis = h.analysis;
        factor = new Factor(analysis);
        rankOne = new RankOne(analysis);
        weights = new double[h.rows()];
        diagonal = new double[analysis.slots()];
        noDiagonal = new double[analysis.slots()];
        altered = new double[h.rows()];
        known = new double[analysis.slots()];
        x = new double[analysis.slots()];
        z = new double[h.rows()];
        knownLane = Lanes.of(known);
        xLane = Lanes.of(x);
        zLane = Lanes.of(z);
        undetermined = new boolean[analysis.states()];
    }

    /**
     * Factors HᵀWH + diag.
     *
     * @param byRow the weights, which are copied
     * @param bySlot the diagonal, which is copied
     * @param accuracy the error to allow in states of about unit size; infinite if the caller corrects errors itself
     */
    public void compute(double[] byRow, double[] bySlot, double accuracy) {
        compute(byRow, bySlot, accuracy, accuracy);
    }

    /** The same for a factor that may be used little: up to an error of {@code refinable}, solves refine instead. */
    public void compute(double[] byRow, double[] bySlot, double accuracy, double refinable) {
        System.arraycopy(byRow, 0, weights, 0, weights.length);
        System.arraycopy(bySlot, 0, diagonal, 0, diagonal.length);
        Arrays.fill(factor.forced, false);
        Arrays.fill(undetermined, false);
        factor.compute(h, weights, diagonal);
        error = factor.pinned() > 0 ? 1 : probe(weights, diagonal);
        nullity = 0;
        if (!(error < SUSPECT)) {
            nullity = findRank();
            factor.compute(h, weights, diagonal);
            error = factor.pinned() > nullity ? 1 : probe(weights, diagonal);
        }
        choleskyError = error;
        if (!(error < HOPELESS)) {
            Arrays.fill(z, 0);
            factor.computeOrthogonally(h, weights, diagonal, z);
        } else if (error > refinable) {
            sharpen(accuracy);
        }
        refinements = 0;
        double left = error;
        for (; left > accuracy && refinements < MOST_REFINEMENTS; refinements++) {
            left *= Math.min(1, 4 * error);
        }
        accurate = left <= accuracy;
    }

    /** Forces the slots that depend on earlier ones, and returns how many they are. */
    private int findRank() {
        for (int i = 0; i < altered.length; i++) {
            double norm = h.normSquared(i);
            altered[i] = weights[i] > 0 && norm > 0 ? 1 / norm : 0;
        }
        for (int s = 0; s < diagonal.length; s++) {
            noDiagonal[s] = Math.signum(diagonal[s]);
        }
        factor.compute(h, altered, noDiagonal);
        if (factor.pinned() == 0 && probe(altered, noDiagonal) < SUSPECT) {
            return 0;
        }
        Arrays.fill(z, 0);
        Givens.factor(factor, h, altered, noDiagonal, z, UNIT_ROW_NOISE);
        markNullSpace();
        for (int s = 0; s < diagonal.length; s++) {
            factor.forced[s] = factor.isPinned(s);
        }
        return factor.pinned();
    }

    /** Back-substitutes a generic combination of the null vectors into x. */
    private void fillNullVector(int seed) {
        for (int s = 0; s < diagonal.length; s += 2) {
            int index = s + seed * diagonal.length;
            double second = factor.isPinned(s + 1) ? generic(index + 1) : 0;
            x[s] = factor.isPinned(s) ? generic(index) : -factor.inverse[3 * (s / 2) + 1] * second;
            x[s + 1] = second;
        }
        factor.substitution().backward(xLane);
    }

    private void markNullSpace() {
        fillNullVector(0);
        for (int state = 0; state < undetermined.length; state++) {
            undetermined[state] |= !(Math.abs(x[h.analysis.slot(state)]) < NULL_SHARE);
        }
    }

    /** A number from 0.5 to 1.5 that bears no relation to its neighbours'. */
    public static double generic(int index) {
        long bits = (index + 1L) * 0x9E3779B97F4A7C15L;
        return 0.5 + (((bits ^ (bits >>> 29)) * 0xBF58476D1CE4E5B9L) >>> 11) * 0x1p-53;
    }

    /** The largest error in recovering a known state, if the factor is that of these weights and this diagonal. */
    private double probe(double[] w, double[] added) {
        chooseKnown();
        return miss(w, added);
    }

    private void chooseKnown() {
        for (int s = 0; s < diagonal.length; s++) {
            known[s] = factor.isPinned(s) || h.analysis.state(s) < 0 ? 0 : generic(s);
        }
    }

    private double miss(double[] w, double[] added) {
        recover(w, added);
        double largest = 0;
        for (int s = 0; s < x.length; s++) {
            largest = Math.max(largest, Math.abs(x[s] - known[s]));
        }
        return largest;
    }

    /** x = G⁻¹(HᵀWH + diag) known. */
    private void recover(double[] w, double[] added) {
        Arrays.fill(z, 0);
        h.multiply(1, knownLane, zLane);
        for (int i = 0; i < w.length; i++) {
            z[i] *= w[i];
        }
        h.multiplyTransposed(zLane, xLane);
        for (int s = 0; s < diagonal.length; s++) {
            x[s] += added[s] * known[s];
        }
        factor.solve(xLane);
    }

    /** Factors again with the stiffest rows capped, and adds the rest of their weight. */
    private void sharpen(double accuracy) {
        double stiffest = 0;
        for (int i = 0; i < weights.length; i++) {
            stiffest = Math.max(stiffest, weights[i] * h.normSquared(i));
        }
        double cap = stiffest * accuracy / (30 * error);
        int stride = factor.complex ? 2 : 1;
        double work = 0;
        for (int i = 0; i < weights.length; i++) {
            double norm = h.normSquared(i);
            altered[i] = weights[i] * norm > cap ? cap / norm : weights[i];
            work += altered[i] < weights[i] && i % stride == 0 ? pathEntries(i) : 0;
        }
        if (work > UPDATE_BUDGET * factor.pattern.products) {
            return;
        }
        factor.compute(h, altered, diagonal, factor.complex);
        stride = factor.complex ? 2 : 1;
        for (int i = 0; i < weights.length; i += stride) {
            if (altered[i] < weights[i]) {
                rankOne.update(factor, h, i, weights[i] - altered[i]);
            }
        }
        // Real readings show the stiffest rows next to nothing of a state, and so does this one.
        chooseKnown();
        recover(altered, diagonal);
        System.arraycopy(x, 0, known, 0, x.length);
        error = miss(weights, diagonal);
    }

    private int pathEntries(int row) {
        FactorPattern pattern = factor.pattern;
        int entries = 0;
        for (int j = h.pattern.block()[h.from(row)]; j >= 0; j = pattern.parent[j]) {
            entries += pattern.start[j + 1] - pattern.start[j];
        }
        return entries;
    }

    /** Makes another factor of the same pattern pin the slots that this one does. */
    public void copyPinsTo(Factor other) {
        for (int s = 0; s < diagonal.length; s++) {
            other.forced[s] = factor.isPinned(s);
        }
    }

    /** A generic vector of the null space, by state; zero unless the gain is singular. */
    public double[] nullVector(int seed) {
        fillNullVector(seed);
        double[] states = h.analysis.states(x);
        for (int state = 0; state < undetermined.length; state++) {
            states[state] = undetermined[state] ? states[state] : 0;
        }
        return states;
    }

    public BlockMatrix matrix() {
        return h;
    }

    public Factor factor() {
        return factor;
    }

    /** The weights in force; not to be changed. */
    public double[] weights() {
        return weights;
    }

    /** The diagonal in force, by slot; not to be changed. */
    public double[] diagonal() {
        return diagonal;
    }

    public boolean isSingular() {
        return nullity > 0;
    }

    public int rank() {
        return undetermined.length - nullity;
    }

    /** Sets to NaN the states that the rows leave free. */
    public void blankUndetermined(double[] states) {
        for (int s = 0; nullity > 0 && s < states.length; s++) {
            states[s] = undetermined[s] ? Double.NaN : states[s];
        }
    }

    /** Whether the rows leave a state free. */
    public boolean isUndetermined(int state) {
        return undetermined[state];
    }

    /** The steps of iterative refinement that a solve needs. */
    public int refinements() {
        return refinements;
    }

    /** Whether those steps reach the accuracy that was asked for. */
    public boolean isAccurate() {
        return accurate;
    }

    /** That error for a plain Cholesky factor of these weights; 1 if it breaks down. */
    public double choleskyError() {
        return choleskyError;
    }

    /** The slots that are held at zero, ascending. */
    public int[] pins() {
        return Ints.where(diagonal.length, factor::isPinned);
    }

    /** The error that one solve leaves in states of about unit size. */
    public double error() {
        return error;
    }
}
