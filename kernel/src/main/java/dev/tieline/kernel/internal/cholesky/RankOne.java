package dev.tieline.kernel.internal.cholesky;

/**
 * Changes one row's weight in a finished factor, along one path of the elimination tree: method C1 of Gill, Golub,
 * Murray and Saunders (Math. Comp. 28, 1974), in blocks. In a complex factor it changes both rows of the block row.
 *
 * <p>To factor L D Lᵀ + α w wᵀ, column j takes its own part p = w(j) of the row, and hands the rest up the tree:
 *
 * <pre>
 * D'(j)   = D(j) + α p pᵀ
 * β       = α D'(j)⁻¹ p
 * w(i)   -= L(i,j) p        for each row i of the column
 * L(i,j) += w(i) βᵀ
 * α'      = α / (1 + α pᵀD(j)⁻¹p)
 * </pre>
 */
public final class RankOne {
    /** What is left of the row, by slot; zero between calls. */
    private final double[] w;

    public RankOne(Analysis analysis) {
        w = new double[analysis.slots()];
    }

    /** Adds {@code weight} hᵀh for a row h. A negative weight must leave the gain positive definite. */
    public void update(Factor f, BlockMatrix h, int row, double weight) {
        double alpha = weight;
        for (int j = h.scatter(row, w); j >= 0; j = f.pattern.parent[j]) {
            alpha = f.complex ? complexColumn(f, j, alpha) : blockColumn(f, j, alpha);
            w[2 * j] = 0;
            w[2 * j + 1] = 0;
        }
    }

    /** D(j) is a real number and p a complex one, so D grows by the factor 1 + α |p|² / D(j). Returns α'. */
    private double complexColumn(Factor f, int j, double alpha) {
        double re = w[2 * j];
        double im = w[2 * j + 1];
        double inverse = f.inverse[3 * j];
        double growth = 1 + alpha * inverse * (re * re + im * im);
        double scale = alpha * inverse / growth;
        grow(f, 3 * j, growth);
        grow(f, 3 * j + 2, growth);
        double[] l = f.lower;
        for (int p = f.pattern.start[j]; p < f.pattern.start[j + 1]; p++) {
            int at = 2 * f.pattern.row[p];
            double a = w[at] - (l[2 * p] * re - l[2 * p + 1] * im);
            double b = w[at + 1] - (l[2 * p] * im + l[2 * p + 1] * re);
            w[at] = a;
            w[at + 1] = b;
            l[2 * p] += scale * (a * re + b * im);
            l[2 * p + 1] += scale * (b * re - a * im);
        }
        return alpha / growth;
    }

    /**
     * D(j) = M diag(d0, d1) Mᵀ with M = [1 0; m 1], so the block is two scalar steps on M⁻¹p = (p0, p1 - m p0), with t =
     * diag(d0, d1)⁻¹M⁻¹p. Then β = α' D(j)⁻¹p = α' M⁻ᵀt. Returns α'.
     */
    private double blockColumn(Factor f, int j, double alpha) {
        double p0 = w[2 * j];
        double p1 = w[2 * j + 1];
        double m = f.inverse[3 * j + 1];
        double reduced = p1 - m * p0;
        double t0 = p0 * f.inverse[3 * j];
        double t1 = reduced * f.inverse[3 * j + 2];
        double firstGrowth = 1 + alpha * p0 * t0;
        double between = alpha / firstGrowth;
        double secondGrowth = 1 + between * reduced * t1;
        double after = between / secondGrowth;
        grow(f, 3 * j, firstGrowth);
        grow(f, 3 * j + 2, secondGrowth);
        f.pivot[3 * j + 1] = m + between * t0 * reduced;
        f.inverse[3 * j + 1] = f.pivot[3 * j + 1];
        double beta0 = after * (t0 - m * t1);
        double beta1 = after * t1;
        double[] l = f.lower;
        for (int p = f.pattern.start[j]; p < f.pattern.start[j + 1]; p++) {
            int at = 2 * f.pattern.row[p];
            double a = w[at] - (l[4 * p] * p0 + l[4 * p + 1] * p1);
            double b = w[at + 1] - (l[4 * p + 2] * p0 + l[4 * p + 3] * p1);
            w[at] = a;
            w[at + 1] = b;
            l[4 * p] += a * beta0;
            l[4 * p + 1] += a * beta1;
            l[4 * p + 2] += b * beta0;
            l[4 * p + 3] += b * beta1;
        }
        return after;
    }

    private static void grow(Factor f, int at, double growth) {
        f.pivot[at] *= growth;
        f.inverse[at] /= growth;
    }
}
