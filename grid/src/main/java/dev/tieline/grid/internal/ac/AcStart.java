package dev.tieline.grid.internal.ac;

import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Start;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.threads.Workers;

/**
 * Takes a grid from a flat profile, or from an earlier answer, to where its true equations converge. In turn, as far as a lane needs them:
 *
 * <ol>
 *   <li>Its islands are turned to the angles that are read.
 *   <li>Unobservable buses are carried along with their neighbours.
 *   <li>Rough steps are taken with currents that are linear about their readings, and with soft constraints.
 *   <li>Each row takes the form that the loss wants.
 * </ol>
 */
final class AcStart implements Start {
    /** A few steps take the angles most of the way. */
    private static final int MOST_CARRYING_STEPS = 4;

    private final AcRows rows;
    private final LaneForms forms;
    private final Anchors anchors;
    private final ReferenceAngles references;
    private final Newton newton;
    private final Lanes x;
    private final Lanes z;

    /** By lane: its frame, and what that determines. */
    private final double[][] frames;

    private final Coverage[] coverage;

    /** By lane: whether it is at the first guess, whether it has yet to be approached, and whether it has rows with a simpler form. */
    private final boolean[] guessed;

    private final boolean[] fresh;
    private final boolean[] simplified;
    private final boolean[] moving;

    /** Whether polar phasors are linear: from the first robust loss of these frames on, so also for least squares without the bad readings. */
    private boolean linear;

    AcStart(LaneForms forms, Anchors anchors, ReferenceAngles references, Newton newton) {
        this.forms = forms;
        rows = forms.rows;
        this.anchors = anchors;
        this.references = references;
        this.newton = newton;
        x = newton.iterate.x;
        z = newton.iterate.z;

        int lanes = x.simd().lanes();
        frames = new double[lanes][0];
        coverage = new Coverage[lanes];
        guessed = new boolean[lanes];
        fresh = new boolean[lanes];
        simplified = new boolean[lanes];
        moving = new boolean[lanes];
    }

    @Override
    public void begin(boolean[] lanes, boolean[] fromGuess, double[][] readings, Coverage[] determined) {
        linear = false;
        anchors.read(lanes, readings, z);
        for (int k = 0; k < lanes.length; k++) {
            frames[k] = readings[k];
            coverage[k] = determined[k];
            if (lanes[k]) {
                forms.read(k, frames[k]);
                guessed[k] = fromGuess[k];
                fresh[k] = true;
                simplified[k] = references.begin(k, frames[k], anchors.canSimplify(), x, z);
            }
        }
    }

    @Override
    public void approach(Loss loss, boolean[] lanes, Workers workers) {
        linear |= anchors.linearPairs && !loss.isLeastSquares();
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k] && (isRough(k) || isCarrying(k))) {
                anchors.simplify(k, frames[k], x, z);
            }
        }
        Loss rough = linear ? loss.wide() : loss.soft();
        carryUnobservable(rough, lanes, workers);
        boolean any = false;
        for (int k = 0; k < lanes.length; k++) {
            moving[k] = lanes[k] && isRough(k);
            any |= moving[k];
        }
        if (any) {
            newton.iterate.invalidate();
            newton.minimise(rough, Goal.ROUGH, moving, workers);
        }
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k]) {
                references.settle(k, frames[k], x, z);
                fresh[k] = false;
            }
        }
        anchors.settle(lanes, frames, x, z, linear);
        newton.iterate.invalidate();
    }

    /**
     * Even from an earlier answer, a step that turns voltages far breaks firm rows at their full weight; and least squares weighs a
     * current near zero by this frame's estimate of it.
     */
    private boolean isRough(int lane) {
        return fresh[lane]
                && (newton.losses.constraints.byMultipliers() || (linear ? guessed[lane] : simplified[lane]));
    }

    private boolean isCarrying(int lane) {
        return fresh[lane]
                && guessed[lane]
                && !rows.equations.phasors
                && coverage[lane].rank() < rows.equations.start().length;
    }

    /** Takes the determined buses most of the way, and gives the others their neighbours' voltages. Left behind, those would draw flows that no grid has. */
    private void carryUnobservable(Loss loss, boolean[] lanes, Workers workers) {
        boolean any = false;
        for (int k = 0; k < lanes.length; k++) {
            moving[k] = lanes[k] && isCarrying(k);
            any |= moving[k];
        }
        for (int steps = 0; any && steps < MOST_CARRYING_STEPS; steps++) {
            newton.iterate.invalidate();
            newton.stepDetermined(loss, coverage, moving, workers);
            any = false;
            for (int k = 0; k < lanes.length; k++) {
                if (moving[k]) {
                    Interpolation.fill(rows, k, coverage[k].undetermined(), x);
                    rows.topology.surroundings.adoptOwners(x, k, rows.blockOf);
                }
                moving[k] &= newton.change(k) > Newton.STRAIGHT;
                any |= moving[k];
            }
        }
    }

    @Override
    public double outgrownLoss(int lane) {
        return linear ? 0 : anchors.outgrownLoss(lane, frames[lane], x, z, newton.iterate.r);
    }

    @Override
    public void restore(boolean[] lanes) {
        if (anchors.linearPairs && anchors.hasPairs()) {
            anchors.settle(lanes, frames, x, z, false);
            newton.iterate.moved();
        }
    }
}
