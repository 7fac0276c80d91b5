package dev.tieline.examples;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.LinearEstimator;
import dev.tieline.estimator.LinearModel;
import dev.tieline.estimator.Settings;
import dev.tieline.kernel.MtjMatrices;
import dev.tieline.kernel.OjAlgoMatrices;
import dev.tieline.kernel.SparseMatrix;
import java.util.List;
import java.util.Locale;
import no.uib.cipr.matrix.DenseMatrix;
import org.ojalgo.structure.Access2D;

/** The estimator on your own H, from MTJ or ojAlgo. */
public final class EstimatorExample {
    private EstimatorExample() {}

    public static void main(String[] arguments) {
        double[][] rows = {{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 1}, {1, 2}};
        double[] sigmas = {0.01, 0.01, 0.01, 0.01, 0.01, 0.01};
        double[] readings = {2, 3, 9, -1, 7, 8};

        for (SparseMatrix h :
                List.of(MtjMatrices.copyOf(new DenseMatrix(rows)), OjAlgoMatrices.copyOf(Access2D.wrap(rows)))) {
            LinearEstimator estimator = LinearEstimator.prepare(LinearModel.of(h, sigmas), Settings.defaults());
            Estimate estimate = estimator.estimate(readings);
            System.out.printf(
                    Locale.ROOT,
                    "%s: x = (%.1f, %.1f); row %d is bad%n",
                    estimate.status(),
                    estimate.state()[0],
                    estimate.state()[1],
                    estimate.badReadings().get(0).index());
        }
    }
}
