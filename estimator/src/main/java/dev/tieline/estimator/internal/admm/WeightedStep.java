package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.GainOffset;
import dev.tieline.kernel.internal.cholesky.Jacobian;
import dev.tieline.kernel.internal.cholesky.LaneFactor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.cholesky.Ordering;
import dev.tieline.kernel.internal.cholesky.Reach;
import dev.tieline.kernel.internal.dense.Dense;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A step for frames of a linear model that each have weights of their own, and so a factor in their lane. The penalties stay
 * those of least squares: Huber's weights change few rows, and within one host more exchanges cost far less than a penalty update.
 * Nothing is condensed, so the gain stays sparse but for a dense block on each link. One owner.
 */
final class WeightedStep implements AreaStep {
    private final Area area;
    private final Plan plan;
    private final LaneFactor factor;
    private final Lanes free;
    private final Lanes pulled;

    /** What all work spaces of an area share. Its penalties change with the rows that are present. */
    static final class Plan {
        private final Area area;
        private final Analysis analysis;
        private final LanePlan lanes;
        private final double[] entries;
        private @Nullable GainOffset penalties;

        /** The places on the boundary that some link has, their slots, and how many places there are in all. */
        private final int[] places;

        private final int[] slots;
        private final int boundary;
        private final Reach fromBoundary;
        private final Reach everywhere;

        /** {@code condensed} gives the boundary's places. */
        Plan(Area area, Analysis condensed) {
            this.area = area;
            Csr h = area.rows.h();
            boolean complex = condensed.isComplex();
            Analysis ordered =
                    new Analysis(new Ordering(withLinks(area, h), complex, new boolean[h.columns()]), h, complex);
            analysis = ordered;
            lanes = new LanePlan(analysis);
            entries = new double[2 * analysis.rowPattern().block().length];
            analysis.rowPattern().arrange(h.value(), entries);

            int[] shared = Ints.where(h.columns(), area::isShared);
            places = Arrays.stream(shared)
                    .map(s -> condensed.slot(s) - condensed.eliminatedSlots())
                    .toArray();
            slots = Arrays.stream(shared).map(ordered::slot).toArray();
            boundary = condensed.slots() - condensed.eliminatedSlots();
            fromBoundary = new Reach(analysis, slots);
            everywhere = new Reach(analysis, Ints.identity(analysis.slots()));
        }

        /** The rows, and two more for each link that join all its states. */
        private static Csr withLinks(Area area, Csr h) {
            CsrBuilder links = new CsrBuilder(2 * area.links.size());
            for (int row = 0; row < 2 * area.links.size(); row++) {
                Arrays.stream(area.links.get(row / 2).states()).forEach(state -> links.add(state, 1));
                links.endRow();
            }
            return CsrBuilder.stack(List.of(h, links.build(h.columns())));
        }

        void adopt(Condensation tuned) {
            GainOffset.Builder sum = new GainOffset.Builder(analysis);
            for (int l = 0; l < area.links.size(); l++) {
                int[] states = area.links.get(l).states();
                for (int j = 0; j < states.length; j++) {
                    for (int i = 0; i < states.length; i++) {
                        sum.add(analysis.slot(states[i]), analysis.slot(states[j]), tuned.penalty[l].get(i, j));
                    }
                }
            }
            for (int s = 0; s < area.states.length; s++) {
                sum.add(analysis.slot(s), analysis.slot(s), tuned.holding(s));
            }
            penalties = sum.build();
        }
    }

    /** It reads the weights and ψ that the area has now. */
    WeightedStep(Plan plan) {
        this.plan = plan;
        area = plan.area;
        Simd simd = area.psi.simd();
        free = simd.allocate(plan.analysis.slots());
        pulled = simd.allocate(plan.analysis.slots());
        factor = new LaneFactor(
                plan.lanes,
                new Jacobian(simd, plan.analysis.rowPattern(), plan.entries, false),
                area.stepWeights,
                area.psi,
                free);
    }

    @Override
    public Dense free() {
        factor.offsetBy(Objects.requireNonNull(plan.penalties));
        factor.solve(true, Parallel.SEQUENTIAL);
        return onBoundary(free, new Dense(free.simd().lanes(), plan.boundary));
    }

    private Dense onBoundary(Lanes step, Dense boundary) {
        for (int p = 0; p < plan.places.length; p++) {
            step.read(plan.slots[p], boundary.rows(), boundary.values(), plan.places[p] * boundary.rows());
        }
        return boundary;
    }

    private void solve(Dense pull, Reach reach) {
        reach.clear(pulled);
        for (int p = 0; p < plan.places.length; p++) {
            pulled.write(plan.slots[p], pull.rows(), pull.values(), plan.places[p] * pull.rows());
        }
        factor.substitute(reach, pulled);
    }

    @Override
    public Dense respond(Dense pull) {
        solve(pull, plan.fromBoundary);
        return onBoundary(pulled, pull);
    }

    @Override
    public double[][] expand(Dense pull, Dense boundary) {
        solve(pull, plan.everywhere);
        double[] ones = Doubles.filled(pull.rows(), 1);
        pulled.combine(ones, free, ones);
        double[][] steps = new double[pull.rows()][area.states.length];
        plan.analysis.store(pulled, steps);
        return steps;
    }
}
