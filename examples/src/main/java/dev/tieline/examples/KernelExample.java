package dev.tieline.examples;

import dev.tieline.kernel.BatchSolver;
import dev.tieline.kernel.Fit;
import dev.tieline.kernel.HuberRegression;
import dev.tieline.kernel.SparseMatrix;
import java.util.Locale;

/** The kernel alone: Huber's estimate for any sparse matrix. */
public final class KernelExample {
    private KernelExample() {}

    public static void main(String[] arguments) {
        // A line through six points, of which the fifth is wrong.
        double[][] frames = {{1, 3, 5, 7, 40, 11}};
        double[] sigmas = {0.02, 0.02, 0.02, 0.02, 0.02, 0.02};
        SparseMatrix.Builder h = SparseMatrix.builder(sigmas.length, 2);
        for (int i = 0; i < sigmas.length; i++) {
            h.add(i, 0, 1).add(i, 1, i);
        }

        BatchSolver solver = HuberRegression.of(h.build(), sigmas).newSolver();
        solver.solve(frames, fit -> {
            Fit.Outlier outlier = fit.outliers().get(0);
            System.out.printf(
                    Locale.ROOT,
                    "z = %.1f + %.1f t; outlier %.0f%n",
                    fit.state()[0],
                    fit.state()[1],
                    outlier.value() - outlier.fitted());
        });
    }
}
