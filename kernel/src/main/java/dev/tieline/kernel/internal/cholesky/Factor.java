package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Substitution;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The Cholesky factor L D Lᵀ of HᵀWH + diag, with L unit lower triangular in blocks. Computing it allocates nothing.
 * Solves only read it, so threads may share it between computations.
 *
 * <p>A slot whose pivot vanishes is <em>pinned</em>: solves hold it at zero, and the rest is the factor of the
 * remaining states. So a singular gain still gives one of the least-squares solutions.
 */
public final class Factor {
    /** A pivot that has lost all but this share of its diagonal entry is rounding noise. */
    public static final double NOISE = 1e-14;

    final Analysis analysis;
    final FactorPattern pattern;
    /** (re, im) of each entry if {@link #complex}, else its 2x2 block by rows. */
    final double[] lower;
    /** (d0, l, d1) of each block of D = [1 0; l 1] diag(d0, d1) [1 l; 0 1]. A kept block has (s00, s10, s11). */
    final double[] pivot;
    /** (1/d0, l, 1/d1), with 0 for a pinned slot. */
    final double[] inverse;
    /** Slots to pin whatever their pivots. */
    final boolean[] forced;

    boolean complex;

    private final Substitution ofComplex;
    private final Substitution ofBlocks;
    private final int[] entryOfRow;
    private final @Nullable SupernodalCholesky dense;

    public Factor(Analysis analysis) {
        this(analysis, true);
    }

    /** As the other constructor; without {@code mayUseBlas} the factor is always computed column by column. */
    public Factor(Analysis analysis, boolean mayUseBlas) {
        this.analysis = analysis;
        pattern = analysis.factor;
        lower = new double[Math.multiplyExact(4, pattern.row.length)];
        pivot = new double[3 * pattern.blocks];
        inverse = new double[3 * pattern.blocks];
        forced = new boolean[2 * pattern.blocks];
        ofComplex = new Substitution(
                true, pattern.row, pattern.column, lower, inverse, pattern.entries(), pattern.eliminated);
        ofBlocks = new Substitution(
                false, pattern.row, pattern.column, lower, inverse, pattern.entries(), pattern.eliminated);
        entryOfRow = new int[pattern.blocks];
        Supernodes supernodes = analysis.supernodes;
        dense = mayUseBlas && supernodes != null ? new SupernodalCholesky(supernodes) : null;
    }

    /**
     * Factors the gain.
     *
     * @param weights one for each row
     * @param diagonal one for each slot
     */
    public void compute(BlockMatrix h, double[] weights, double[] diagonal) {
        compute(h, weights, diagonal, true);
    }

    /** As the other method; without {@code mayBeComplex} the blocks are general, so one row can be updated alone. */
    public void compute(BlockMatrix h, double[] weights, double[] diagonal, boolean mayBeComplex) {
        Profile.Span span = Profile.begin("factor");
        complex = mayBeComplex && Gain.isComplex(h, weights, diagonal);
        Gain.assemble(h, weights, diagonal, this);
        if (dense == null) {
            SimplicialCholesky.factor(this, entryOfRow);
        } else if (!dense.factor(this)) {
            Gain.assemble(h, weights, diagonal, this);
            SimplicialCholesky.factor(this, entryOfRow);
        }
        span.close();
    }

    /** As {@link #compute}, by {@link Givens} rotations, for weights that are too far apart. Returns G⁻¹Hᵀy, by slot. */
    public double[] computeOrthogonally(BlockMatrix h, double[] weights, double[] diagonal, double[] y) {
        return Givens.factor(this, h, weights, diagonal, y, 0);
    }

    /** Holds these slots at zero, and no others, from the next computation on. */
    public void pin(int[] slots) {
        Arrays.fill(forced, false);
        for (int slot : slots) {
            forced[slot] = true;
        }
    }

    public Analysis analysis() {
        return analysis;
    }

    /** The steps of a solve. */
    public Substitution substitution() {
        return complex ? ofComplex : ofBlocks;
    }

    /** x = G⁻¹x, by slot. */
    public void solve(Lanes x) {
        substitution().forward(x);
        substitution().divide(x);
        substitution().backward(x);
    }

    /** The same for one frame. */
    public void solve(double[] x) {
        solve(Lanes.of(x));
    }

    public boolean isPinned(int slot) {
        return inverse[3 * (slot / 2) + 2 * (slot % 2)] == 0;
    }

    /** The number of pinned slots. */
    public int pinned() {
        int count = 0;
        for (int slot = 0; slot < 2 * pattern.eliminated; slot++) {
            count += isPinned(slot) ? 1 : 0;
        }
        return count;
    }

    /** The reciprocal of a pivot, or 0 to pin its slot. The test is written so that NaN fails it. */
    double reciprocal(int slot, double value, double diagonal) {
        return value > NOISE * diagonal && value > Double.MIN_NORMAL && !forced[slot] ? 1 / value : 0;
    }

    /** One real value of an entry of L, in either storage. */
    double lower(int entry, int row, int column) {
        if (!complex) {
            return lower[4 * entry + 2 * row + column];
        }
        return row == column ? lower[2 * entry] : lower[2 * entry + 1] * (row - column);
    }

    /** The Schur complement on the kept slots: dense, symmetric and in their order. */
    public double[] schurComplement() {
        int first = pattern.eliminated;
        int n = 2 * (pattern.blocks - first);
        double[] s = new double[n * n];
        for (int j = first; j < pattern.blocks; j++) {
            int c = 2 * (j - first);
            s[c * n + c] = pivot[3 * j];
            s[c * n + c + 1] = pivot[3 * j + 1];
            s[(c + 1) * n + c] = pivot[3 * j + 1];
            s[(c + 1) * n + c + 1] = pivot[3 * j + 2];
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                int r = 2 * (pattern.row[p] - first);
                for (int k = 0; k < 4; k++) {
                    double value = lower(p, k / 2, k % 2);
                    s[(c + k % 2) * n + r + k / 2] = value;
                    s[(r + k / 2) * n + c + k % 2] = value;
                }
            }
        }
        return s;
    }
}
