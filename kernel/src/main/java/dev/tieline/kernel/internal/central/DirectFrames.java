package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.newton.Readings;
import dev.tieline.kernel.internal.newton.ResidualTest;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Way;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;

/** Takes frames the {@link Way#DIRECT} way, where least squares through a cached factor is all that is wanted. One owner. */
final class DirectFrames {
    final Outcome outcome;
    private final DirectSolver direct;
    private final Readings readings;
    private final Stretches.Action judging;

    /** Whether the last frames had no gaps. Then the next are not searched for any, since a gap shows in chi-square. */
    private boolean whole;

    DirectFrames(Simd simd, CentralProblem central) {
        direct = new DirectSolver(simd, central);
        Lanes r = direct.solver.r;
        readings = new Readings(central.problem, r);
        outcome = new Outcome(central.problem, readings, direct.solver.x, r);
        Arrays.fill(outcome.way, Way.DIRECT);
        ResidualTest test = new ResidualTest(central.problem.rows, central.problem.options);
        IntList[] bad = outcome.bad;
        judging = (from, to) -> test.apply(r, from, to, bad);
    }

    /** Estimates those of some frames that share a factor into the outcome; false if there are none. */
    boolean solve(double[][] frames, int first, int count) {
        if (whole) {
            readings.loadWhole(frames, first, count);
            if (solve(count) && Double.isFinite(Doubles.largest(outcome.chiSquare))) {
                return true;
            }
        }
        readings.load(frames, first, count);
        whole = true;
        for (int[] missing : readings.missing) {
            whole &= missing.length == 0;
        }
        return solve(count);
    }

    private boolean solve(int count) {
        for (int k = 0; k < outcome.bad.length; k++) {
            outcome.cover(k, direct.cover(k, readings.missing[k]));
            outcome.bad[k].clear();
        }
        if (!direct.applies()) {
            return false;
        }
        direct.solve(judging, outcome.chiSquare);
        for (int k = 0; k < outcome.bad.length; k++) {
            outcome.answered[k] = k < count && !Double.isNaN(outcome.chiSquare[k]);
            outcome.objective[k] = outcome.chiSquare[k] / 2;
            outcome.ending[k] = Double.isFinite(outcome.objective[k]) ? Ending.CONVERGED : Ending.NUMERICAL;
            outcome.iterations[k] = 1;
        }
        return true;
    }
}
