package dev.tieline.examples;

import dev.tieline.kernel.GainAnalysis;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.Thresholds;
import java.util.Locale;
import java.util.stream.IntStream;

/** The kernel alone: the paper's alternation of a cached solve and a soft threshold. */
public final class KernelExample {
    private KernelExample() {}

    public static void main(String[] arguments) {
        // A line through six points, of which the fifth is wrong.
        double[] z = {1, 3, 5, 7, 40, 11};
        SparseMatrix.Builder builder = SparseMatrix.builder(z.length, 2);
        for (int i = 0; i < z.length; i++) {
            builder.add(i, 0, 1).add(i, 1, i);
        }
        SparseMatrix h = builder.build();

        GainFactor factor = GainAnalysis.of(h).newFactor();
        if (!factor.factor(new double[] {1, 1, 1, 1, 1, 1}, 1e-6, new double[] {1, 1})) { // HᵀH + cD
            throw new IllegalStateException("singular at column " + factor.singularColumn());
        }
        double[] x = new double[2];
        double[] outliers = new double[z.length];
        for (int round = 0; round < 2000; round++) {
            factor.leastSquares(minus(z, outliers), x);
            Thresholds.soft(minus(z, h.times(x)), 0.05, outliers);
        }
        System.out.printf(Locale.ROOT, "z = %.1f + %.1f t; outlier %.0f%n", x[0], x[1], outliers[4]);
    }

    private static double[] minus(double[] a, double[] b) {
        return IntStream.range(0, a.length).mapToDouble(i -> a[i] - b[i]).toArray();
    }
}
