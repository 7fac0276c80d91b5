package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.internal.baddata.LargestResidual;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Where a {@link GroupSolver}'s linear algebra is done: in one place, or by areas. One owner. */
public interface Backend {
    /** What a lane's readings determine. */
    Coverage cover(int lane, int[] missing, Run run);

    /** Whether it can solve the steps for such readings. */
    default boolean accepts(Coverage coverage) {
        return true;
    }

    StepSolver steps(Iterate iterate);

    /** The lanes for the states and the residuals. */
    Lanes x();

    Lanes r();

    /** Puts the least-squares state of the covered readings in x, and its chi-square in the array, where that needs no iteration; else NaN. Says whether it wrote to x. */
    default boolean leastSquares(Readings readings, double[] chiSquare) {
        Arrays.fill(chiSquare, Double.NaN);
        return false;
    }

    /** After that, moves x and r by some length of the least-squares step for other residuals. */
    default void correct(Lanes residuals, double length) {
        throw new IllegalStateException("there is no direct solution to correct");
    }

    /** The least-squares factor of a nonlinear model, for all lanes, from the Jacobian that was given to {@link #shareGain}; null if there is none for these readings. */
    default @Nullable Factor sharedGain(int[][] missing) {
        return null;
    }

    /** The least-squares factor at the first guess, if one is at hand that leaves no state undetermined; else null. */
    default @Nullable Factor startGain(int[] missing) {
        return null;
    }

    /** Makes the shared factor for the next frames, from the values of a Jacobian without some rows. */
    default void shareGain(double[] jacobian, int[] missing) {}

    /** The largest normalised residual test. */
    default LargestResidual largestResidual() {
        throw new IllegalStateException("the test needs the factor of the whole");
    }
}
