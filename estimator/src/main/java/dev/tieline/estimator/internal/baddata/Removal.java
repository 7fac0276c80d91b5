package dev.tieline.estimator.internal.baddata;

import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.central.CentralProblem;
import dev.tieline.kernel.internal.central.Refinement;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** From the robust state, tests the normalised residuals and solves least squares in turn, until the test moves no reading. One owner. */
public final class Removal implements Refinement {
    /** Two or three linearisations settle it; this ends a cycle. */
    private static final int MOST_ROUNDS = 20;

    private final CentralProblem central;
    private final Supplier<LargestResidual> test;

    /** For each removed row, the rows that cannot be told from it. */
    private final Map<Integer, List<Integer>> removed = new TreeMap<>();

    public Removal(CentralProblem central) {
        this.central = central;
        Problem problem = central.problem;
        test = new Lazy<>(() ->
                new LargestResidual(central.analysis, problem.rows, problem.equations, problem.options.badThreshold()));
    }

    @Override
    public void conclude(Group group, Loss robust, Workers workers) {
        Newton newton = group.newton;
        Iterate iterate = newton.iterate;
        Outcome outcome = group.outcome;
        Loss loss = newton.losses.leastSquares();
        Coverage coverage = iterate.evaluation != null && outcome.coverage[0].undetermined().length > 0
                ? central.pinned(group.readings.missing[0])
                : outcome.coverage[0];
        double[] z = group.readings.z.array();
        double[] all = z.clone();
        removed.clear();
        for (int round = 0; ; round++) {
            group.start.restore(outcome.answered);
            iterate.invalidate();
            newton.score(loss);
            if (round == MOST_ROUNDS || (round > 0 && !outcome.isConverged(0))) {
                break;
            }
            if (!revise(iterate, coverage, workers) && round > 0) {
                break;
            }
            removed.keySet().forEach(row -> z[row] = Double.NaN);
            iterate.invalidate();
            newton.discardFactor();
            group.minimise(loss, Goal.STATE, outcome.answered, workers);
            group.start.restore(outcome.answered);
            newton.score(loss);
            outcome.objective[0] = newton.merit(0);
            removed.keySet().forEach(row -> z[row] = all[row]);
        }
        group.finish();
        newton.discardFactor();
        outcome.bad[0].clear();
        removed.keySet().forEach(outcome.bad[0]::add);
    }

    private boolean revise(Iterate iterate, Coverage coverage, Workers workers) {
        if (iterate.jacobian.varies()) {
            test.get().linearise(iterate.jacobian.values().array());
        }
        double[] residuals = new double[iterate.r.length()];
        Arrays.setAll(residuals, i -> Double.isNaN(iterate.z.get(i, 0)) ? Double.NaN : iterate.r.get(i, 0));
        return test.get().revise(iterate.x.array(), residuals, coverage, removed, workers);
    }

    @Override
    public List<Integer> rivals(int place) {
        int[] source = central.problem.arrangement.source();
        return removed.getOrDefault(central.problem.rowOf[place], List.of()).stream()
                .map(row -> source[row])
                .sorted()
                .toList();
    }
}
