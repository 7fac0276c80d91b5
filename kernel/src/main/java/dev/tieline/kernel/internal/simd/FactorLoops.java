package dev.tieline.kernel.internal.simd;

/** The factor L D Lᵀ of JᵀWJ, in 2x2 blocks, where each lane has weights W of its own, and may have its own J. */
public abstract class FactorLoops {
    /** Stands for an infinite pivot, which holds its slot at zero. */
    public static final double PINNED = 1e100;

    /** A pivot that has lost all but this share of its diagonal entry is rounding noise, and is raised to it. A multiplier's must keep all of it. */
    static final double NOISE = 1e-15;

    /**
     * The entries of J, and the pairs of entries in one block row, each by runs of the factor's columns.
     *
     * @param entry each entry's place in J
     * @param entryRow its block row
     * @param entryBlock its block
     * @param pairRow each pair's block row
     * @param earlier its entry in the earlier block
     * @param later its other entry
     * @param target the entry of L to which their product is added
     */
    public record Assembly(
            int[] entry, int[] entryRow, int[] entryBlock, int[] pairRow, int[] earlier, int[] later, int[] target) {}

    /**
     * The pattern of L.
     *
     * @param start where each column begins among the entries
     * @param row each entry's row
     * @param column each entry's column
     * @param rowStart where each row begins in {@code rowEntry}
     * @param rowEntry the entries of each row
     * @param updateStart where each column begins in {@code updated}
     * @param updated for each entry (j, k) of row j and each later entry (i, k), the entry (i, j)
     * @param sign that of each column's pivots: 1, or -1 for multipliers
     */
    public record Elimination(
            int[] start,
            int[] row,
            int[] column,
            int[] rowStart,
            int[] rowEntry,
            int[] updateStart,
            int[] updated,
            double[] sign) {}

    /**
     * The values of a factor.
     *
     * @param lower each entry's block, by rows
     * @param pivots (d0, m, d1) of each block of D = [1 0; m 1] diag(d0, d1) [1 m; 0 1]; before that, the gain's (g00, g10, g11)
     */
    public record Values(Elimination pattern, Lanes lower, Lanes pivots) {}

    FactorLoops() {}

    /** Gives all lanes some values of a list, each at its place. */
    public abstract void scatter(int[] place, double[] value, Lanes into, int from, int to);

    /** Adds some entries' share of Jᵀψ to g, for a complex J that all lanes share. */
    public abstract void gradient(Assembly plan, double[] h, Lanes psi, Lanes g, int from, int to);

    /** The same for a real J, with two values for each entry. */
    public abstract void gradient(Assembly plan, Lanes j, Lanes psi, Lanes g, int from, int to);

    /** Adds some entries' share of the gain's diagonal blocks, for a complex J whose block rows are [a -b; b a]. */
    public abstract void diagonal(Assembly plan, double[] h, Lanes w, Lanes d, int from, int to);

    /** The same for a real J. */
    public abstract void diagonal(Assembly plan, Lanes j, Lanes w, Lanes d, int from, int to);

    /** Adds some pairs' share of the gain's blocks below the diagonal, for a complex J. */
    public abstract void pairs(Assembly plan, double[] h, Lanes w, Lanes l, int from, int to);

    /** The same for a real J. */
    public abstract void pairs(Assembly plan, Lanes j, Lanes w, Lanes l, int from, int to);

    /**
     * Turns the gain's column j into the factor's, left-looking: subtracts L(:,k) T with T = D(k) L(j,k)ᵀ for each k in row j,
     * factors the diagonal block, and multiplies the column by its inverse.
     */
    public abstract void column(Values factor, int j);

    /** x = L⁻¹x, over some entries of an order. */
    public abstract void forward(Values factor, int[] order, Lanes x, int from, int to);

    /** x = D⁻¹x, on some blocks. */
    public abstract void divide(Values factor, Lanes x, int from, int to);

    /** x = L⁻ᵀx, over some entries of an order. */
    public abstract void backward(Values factor, int[] order, Lanes x, int from, int to);

    /** q += J x over some entries of a real J; q holds the rows from {@code base} on. */
    abstract void multiply(BlockRows pattern, Lanes j, Lanes x, Lanes q, int base, int from, int to);
}
