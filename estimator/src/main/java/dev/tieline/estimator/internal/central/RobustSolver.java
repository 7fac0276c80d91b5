package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Minimises a robust loss by descent where that applies, and by the interior-point method for what it leaves. One owner. */
final class RobustSolver {
    /** By lane. */
    final double[] objective;

    final int[] iterations;
    final boolean[] converged;

    private final LaneProblem problem;
    private @Nullable HuberDescent descent;
    private @Nullable InteriorPoint interiorPoint;

    RobustSolver(LaneProblem problem) {
        this.problem = problem;
        objective = new double[problem.simd.lanes()];
        iterations = new int[objective.length];
        converged = new boolean[objective.length];
    }

    /**
     * Moves each lane from its present state to its minimum.
     *
     * @param limit each row's threshold, if the loss is Huber's without constraints
     * @param losses each lane's loss
     * @param factors each lane's least-squares factor
     */
    void minimise(
            double @Nullable [] limit,
            IntFunction<Loss> losses,
            IntFunction<CheckedFactor> factors,
            DoubleUnaryOperator allowedGap,
            int most,
            Run run) {
        Arrays.fill(iterations, 0);
        Arrays.fill(converged, false);
        if (limit != null) {
            descent = descent != null ? descent : new HuberDescent(problem);
            descent.minimise(limit, allowedGap, most, run);
            System.arraycopy(descent.objective, 0, objective, 0, objective.length);
            System.arraycopy(descent.iterations, 0, iterations, 0, objective.length);
            System.arraycopy(descent.converged, 0, converged, 0, objective.length);
        }
        for (int k = 0; k < objective.length; k++) {
            if (!converged[k] && (limit == null || iterations[k] < most)) {
                interiorPoint = interiorPoint != null ? interiorPoint : new InteriorPoint(problem.h);
                double[] x = problem.x.lane(k);
                double[] r = problem.r.lane(k);
                converged[k] = interiorPoint.minimise(
                        factors.apply(k), losses.apply(k), x, r, allowedGap, most - iterations[k], run);
                iterations[k] += interiorPoint.iterations;
                objective[k] = interiorPoint.objective;
                problem.x.setLane(k, x);
                problem.r.setLane(k, r);
            }
        }
    }
}
