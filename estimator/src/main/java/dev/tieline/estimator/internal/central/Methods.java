package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.baddata.LargestResidual;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Each method as a sequence of minimisations, the same for linear and nonlinear problems. */
public final class Methods {
    /** What reweighting leaves of a bad reading's threshold. */
    private static final double REMNANT = 0.02;

    private static final int MOST_REWEIGHTINGS = 5;

    /**
     * What a method found.
     *
     * @param chiSquare the sum of squared residuals of least squares on all readings; NaN if that failed
     * @param bad for each row judged bad, in order, the rows that cannot be told from it
     */
    public record Verdict(boolean converged, double objective, double chiSquare, Map<Integer, List<Integer>> bad) {}

    private Methods() {}

    public static Verdict apply(Fit fit, Settings settings, Run run) {
        Loss loss = fit.loss(Method.WLS);
        boolean converged = fit.minimise(loss);
        double chiSquare = converged ? 2 * loss.objective(fit.residuals()) : Double.NaN;
        Map<Integer, List<Integer>> bad = new TreeMap<>();
        if (settings.method() == Method.LNR && converged) {
            LargestResidual test = new LargestResidual(fit.factor().matrix());
            while (converged && test.remove(fit.factor(), loss, fit.residuals(), settings.badThreshold(), bad, run)) {
                loss = loss.without(bad.keySet().stream().mapToInt(row -> row).toArray());
                converged = fit.minimise(loss);
            }
            return new Verdict(converged, loss.objective(fit.residuals()), chiSquare, bad);
        }
        if (settings.method() != Method.WLS && settings.method() != Method.LNR) {
            loss = fit.loss(settings.method());
            converged = fit.minimise(loss);
        }
        Loss last = loss;
        for (int round = 0; converged && settings.method() == Method.REWEIGHTED && round < MOST_REWEIGHTINGS; round++) {
            Loss next = reweighted(loss, fit.residuals(), settings.badThreshold());
            if (Arrays.equals(next.upper(), last.upper())) {
                break;
            }
            last = next;
            converged = fit.minimise(last);
        }
        double[] r = fit.residuals();
        for (int row : new ResidualTest(settings.badThreshold()).apply(r, loss)) {
            bad.put(row, List.of());
        }
        return new Verdict(converged, last.objective(r), chiSquare, bad);
    }

    /**
     * One round of reweighted l1 for the capped penalty: an outlier that is judged bad costs next to nothing more, so it
     * stops pulling on the state. Noise keeps its weight, and two readings that share the blame keep equal ones.
     */
    private static Loss reweighted(Loss huber, double[] r, double badThreshold) {
        Loss next = huber.without(new int[0]);
        for (int i : new ResidualTest(badThreshold).apply(r, huber)) {
            next.upper()[i] *= REMNANT;
            next.lower()[i] *= REMNANT;
        }
        return next;
    }
}
