package dev.tieline.kernel.internal.simd;

/** The factor L D Lᵀ of JᵀWJ, in 2x2 blocks, where each lane has weights W of its own, and may have its own J. */
public class FactorLoops {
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
    public void scatter(int[] place, double[] value, Lanes intoLanes, int from, int to) {
        double[] into = intoLanes.values;
        for (int p = from; p < to; p++) {
            into[place[p]] = value[p];
        }
    }

    /** Adds some entries' share of Jᵀψ to g, for a complex J that all lanes share. */
    public void gradient(Assembly plan, double[] h, Lanes psiLanes, Lanes gLanes, int from, int to) {
        double[] psi = psiLanes.values;
        double[] g = gLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            double a = h[2 * entry[p]];
            double b = h[2 * entry[p] + 1];
            int i = 2 * rowOf[p];
            int s = 2 * block[p];
            double real = psi[i];
            double imaginary = psi[i + 1];
            g[s] += real * a + imaginary * b;
            g[s + 1] += imaginary * a - real * b;
        }
    }

    /** The same for a real J, with two values for each entry. */
    public void gradient(Assembly plan, Lanes jLanes, Lanes psiLanes, Lanes gLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] psi = psiLanes.values;
        double[] g = gLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            int e = 2 * entry[p];
            int s = 2 * block[p];
            double derivative = psi[rowOf[p]];
            g[s] += j[e] * derivative;
            g[s + 1] += j[e + 1] * derivative;
        }
    }

    /** Adds some entries' share of the gain's diagonal blocks, for a complex J whose block rows are [a -b; b a]. */
    public void diagonal(Assembly plan, double[] h, Lanes wLanes, Lanes dLanes, int from, int to) {
        double[] w = wLanes.values;
        double[] d = dLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            double a = h[2 * entry[p]];
            double b = h[2 * entry[p] + 1];
            int i = 2 * rowOf[p];
            int at = 3 * block[p];
            double first = w[i];
            double second = w[i + 1];
            d[at] += first * (a * a) + second * (b * b);
            d[at + 1] += (second - first) * (a * b);
            d[at + 2] += first * (b * b) + second * (a * a);
        }
    }

    /** The same for a real J. */
    public void diagonal(Assembly plan, Lanes jLanes, Lanes wLanes, Lanes dLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] w = wLanes.values;
        double[] d = dLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            int e = 2 * entry[p];
            int at = 3 * block[p];
            double weight = w[rowOf[p]];
            double a = j[e];
            double b = j[e + 1];
            double weighted = a * weight;
            d[at] += weighted * a;
            d[at + 1] += weighted * b;
            d[at + 2] += b * weight * b;
        }
    }

    /** Adds some pairs' share of the gain's blocks below the diagonal, for a complex J. */
    public void pairs(Assembly plan, double[] h, Lanes wLanes, Lanes lLanes, int from, int to) {
        double[] w = wLanes.values;
        double[] l = lLanes.values;
        int[] rowOf = plan.pairRow();
        int[] earlier = plan.earlier();
        int[] later = plan.later();
        int[] target = plan.target();
        for (int p = from; p < to; p++) {
            double a = h[2 * later[p]];
            double b = h[2 * later[p] + 1];
            double c = h[2 * earlier[p]];
            double d = h[2 * earlier[p] + 1];
            int i = 2 * rowOf[p];
            int at = 4 * target[p];
            double first = w[i];
            double second = w[i + 1];
            l[at] += first * (a * c) + second * (b * d);
            l[at + 1] += second * (b * c) - first * (a * d);
            l[at + 2] += second * (a * d) - first * (b * c);
            l[at + 3] += first * (b * d) + second * (a * c);
        }
    }

    /** The same for a real J. */
    public void pairs(Assembly plan, Lanes jLanes, Lanes wLanes, Lanes lLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] w = wLanes.values;
        double[] l = lLanes.values;
        int[] rowOf = plan.pairRow();
        int[] earlier = plan.earlier();
        int[] later = plan.later();
        int[] target = plan.target();
        for (int p = from; p < to; p++) {
            int at = 4 * target[p];
            double weight = w[rowOf[p]];
            double a = j[2 * later[p]] * weight;
            double b = j[2 * later[p] + 1] * weight;
            double c = j[2 * earlier[p]];
            double d = j[2 * earlier[p] + 1];
            l[at] += a * c;
            l[at + 1] += a * d;
            l[at + 2] += b * c;
            l[at + 3] += b * d;
        }
    }

    /**
     * Turns the gain's column j into the factor's, left-looking: subtracts L(:,k) T with T = D(k) L(j,k)ᵀ for each k in row j,
     * factors the diagonal block, and multiplies the column by its inverse.
     */
    public void column(Values factor, int j) {
        double[] l = factor.lower().values;
        double[] d = factor.pivots().values;
        Elimination pattern = factor.pattern();
        int[] start = pattern.start();
        int[] updated = pattern.updated();
        int next = pattern.updateStart()[j];
        double g00 = d[3 * j];
        double g10 = d[3 * j + 1];
        double g11 = d[3 * j + 2];

        for (int e = pattern.rowStart()[j], last = pattern.rowStart()[j + 1]; e < last; e++) {
            int p = pattern.rowEntry()[e];
            int k = pattern.column()[p];
            double l00 = l[4 * p];
            double l01 = l[4 * p + 1];
            double l10 = l[4 * p + 2];
            double l11 = l[4 * p + 3];
            double m = d[3 * k + 1];
            double t00 = d[3 * k] * (l00 + m * l01);
            double t01 = d[3 * k] * (l10 + m * l11);
            double t10 = m * t00 + d[3 * k + 2] * l01;
            double t11 = m * t01 + d[3 * k + 2] * l11;
            g00 -= l00 * t00 + l01 * t10;
            g10 -= l10 * t00 + l11 * t10;
            g11 -= l10 * t01 + l11 * t11;

            for (int q = 4 * (p + 1), end = 4 * start[k + 1]; q < end; q += 4) {
                int at = 4 * updated[next++];
                double a = l[q];
                double b = l[q + 1];
                l[at] -= a * t00 + b * t10;
                l[at + 1] -= a * t01 + b * t11;
                double c = l[q + 2];
                double f = l[q + 3];
                l[at + 2] -= c * t00 + f * t10;
                l[at + 3] -= c * t01 + f * t11;
            }
        }
        double sign = pattern.sign()[j];
        double share = sign > 0 ? NOISE : -1;
        double floor = d[3 * j] * share + 1 / PINNED;
        g00 *= sign;
        double d0 = (g00 > floor ? g00 : floor) * sign;
        double first = 1 / d0;
        double multiplier = g10 * first;
        double rest = (g11 - multiplier * g10) * sign;
        floor = d[3 * j + 2] * share + 1 / PINNED;
        double d1 = (rest > floor ? rest : floor) * sign;
        double second = 1 / d1;
        d[3 * j] = d0;
        d[3 * j + 1] = multiplier;
        d[3 * j + 2] = d1;
        for (int at = 4 * start[j], end = 4 * start[j + 1]; at < end; at += 2) {
            double left = l[at];
            double right = (l[at + 1] - multiplier * left) * second;
            l[at] = left * first - multiplier * right;
            l[at + 1] = right;
        }
    }

    /** x = L⁻¹x, over some entries of an order. */
    public void forward(Values factor, int[] order, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] l = factor.lower().values;
        int[] row = factor.pattern().row();
        int[] column = factor.pattern().column();
        for (int e = from; e < to; e++) {
            int p = order[e];
            int s = 2 * row[p];
            double first = x[2 * column[p]];
            double second = x[2 * column[p] + 1];
            x[s] -= l[4 * p] * first + l[4 * p + 1] * second;
            x[s + 1] -= l[4 * p + 2] * first + l[4 * p + 3] * second;
        }
    }

    /** x = D⁻¹x, on some blocks. */
    public void divide(Values factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = factor.pivots().values;
        for (int j = from; j < to; j++) {
            double m = d[3 * j + 1];
            double first = x[2 * j];
            double second = (x[2 * j + 1] - first * m) / d[3 * j + 2];
            x[2 * j] = first / d[3 * j] - second * m;
            x[2 * j + 1] = second;
        }
    }

    /** x = L⁻ᵀx, over some entries of an order. */
    public void backward(Values factor, int[] order, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] l = factor.lower().values;
        int[] row = factor.pattern().row();
        int[] column = factor.pattern().column();
        for (int e = from; e < to; e++) {
            int p = order[e];
            int s = 2 * column[p];
            double first = x[2 * row[p]];
            double second = x[2 * row[p] + 1];
            x[s] -= l[4 * p] * first + l[4 * p + 2] * second;
            x[s + 1] -= l[4 * p + 1] * first + l[4 * p + 3] * second;
        }
    }

    /** q += J x over some entries of a real J; q holds the rows from {@code base} on. */
    void multiply(BlockRows pattern, Lanes jLanes, Lanes xLanes, Lanes qLanes, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] x = xLanes.values;
        double[] q = qLanes.values;
        int[] rowOf = pattern.blockRow();
        int[] block = pattern.block();
        for (int p = from; p < to; p++) {
            int s = 2 * block[p];
            q[rowOf[p] - base] += j[2 * p] * x[s] + j[2 * p + 1] * x[s + 1];
        }
    }
}
