package dev.tieline.estimator.internal.baddata;

import dev.tieline.kernel.internal.central.Refinement;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.threads.Workers;

/**
 * Reweighted l1 for the capped penalty: an outlier that is judged bad costs next to nothing more, so it stops pulling on
 * the state. Noise keeps its weight, and two readings that share the blame keep equal ones.
 */
public final class Reweighting implements Refinement {
    /** What is left of a bad reading's threshold: little enough not to bias the state, and enough to fix one that nothing else does. */
    private static final double REMNANT = 0.02;

    /** The bad readings stay the same after two or three rounds; this ends a cycle. */
    private static final int MOST_ROUNDS = 30;

    @Override
    public Loss refine(Group group, Loss huber, Workers workers) {
        Outcome outcome = group.outcome;
        Loss last = huber;
        int[] discounted = {};
        for (int round = 0; outcome.isConverged(0) && round < MOST_ROUNDS; round++) {
            group.newton.score(last);
            group.findBadReadings();
            if (outcome.bad[0].holds(discounted)) {
                break;
            }
            discounted = outcome.bad[0].toArray();
            last = huber.discounting(discounted, REMNANT);
            group.minimise(last, Goal.GAP, outcome.answered, workers);
        }
        return last;
    }
}
