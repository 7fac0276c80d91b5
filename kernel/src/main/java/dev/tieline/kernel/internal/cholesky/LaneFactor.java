package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.simd.FactorLoops;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Solves JᵀWJ d = Jᵀψ with a factor for each lane. A short run of columns is assembled, factored and substituted while it
 * is in the cache. Each column writes only its own values, so subtrees run side by side and give the same bits on any
 * number of threads. With a {@link SaddlePoint} plan, the step meets some rows exactly. It allocates nothing, and has one owner.
 */
public final class LaneFactor {

    private final LanePlan plan;
    private final FactorLoops loops;
    private final FactorLoops.Values values;
    private final Jacobian jacobian;
    private final Lanes weights;
    private final Lanes psi;
    private final Lanes step;

    /** The right-hand side and then the solution, by the factor's columns: the step itself, unless there are multipliers too. */
    private final Lanes solution;

    /** For each lane, the slots to hold back, ascending; and what is added to their diagonal, which is infinite to hold them at zero. */
    private final int[][] held;

    private final double[] damping;

    /** For each lane, the rows that differ from the plan's; and the exact ones' values, by their places in the factor and in the Jacobian. */
    private final int[][] amended;

    private final int[][] inFactor;
    private final int[][] inJacobian;

    private final IntConsumer up = this::ascend;
    private final IntConsumer down = this::descend;
    private int[][] tasks = {};
    private boolean refactor;
    private @Nullable GainOffset offset;

    /** Each solve reads the weights and ψ, by row, and writes the step, by slot. */
    public LaneFactor(LanePlan plan, Jacobian jacobian, Lanes weights, Lanes psi, Lanes step) {
        this.plan = plan;
        this.jacobian = jacobian;
        this.weights = weights;
        this.psi = psi;
        this.step = step;
        Simd simd = step.simd();
        held = new int[simd.lanes()][0];
        damping = new double[simd.lanes()];
        amended = new int[simd.lanes()][0];
        inFactor = new int[simd.lanes()][0];
        inJacobian = new int[simd.lanes()][0];
        loops = simd.factor();
        FactorPattern pattern = plan.factor;
        solution = plan.saddle == null ? step : simd.allocate(2 * pattern.blocks);
        offset = plan.saddle == null ? null : plan.saddle.offset;
        values = new FactorLoops.Values(
                plan.elimination, simd.allocate(4 * pattern.entries()), simd.allocate(3 * pattern.blocks));
        if (!jacobian.pattern.complex()) {
            jacobian.values();
        }
    }

    /** Holds back some slots of a lane, which ascend, from the next factor on. */
    public void hold(int lane, int[] slots) {
        SaddlePoint saddle = plan.saddle;
        held[lane] = saddle == null
                ? slots
                : Arrays.stream(slots)
                        .map(s -> 2 * saddle.column[s / 2] + s % 2)
                        .sorted()
                        .toArray();
    }

    /** Says what is added to their diagonal; infinite to hold them at zero. */
    public void damp(int lane, double amount) {
        damping[lane] = amount;
    }

    /** Says which of a lane's real rows differ from the plan's, so that the exact ones are taken from the Jacobian. */
    public void amend(int lane, int[] rows) {
        if (plan.saddle != null && !Arrays.equals(rows, amended[lane])) {
            amended[lane] = rows;
            NavigableMap<Integer, Integer> places = plan.saddle.places(rows);
            inFactor[lane] = places.keySet().stream().mapToInt(place -> place).toArray();
            inJacobian[lane] = places.values().stream().mapToInt(place -> place).toArray();
        }
    }

    /** What the last step pays for moving one of the plan's exact rows, which has a residual: its multiplier times how far it moves it. */
    public double price(int number, int lane, double residual) {
        SaddlePoint saddle = Objects.requireNonNull(plan.saddle);
        double s = solution.get(saddle.slots[number], lane);
        return -saddle.weight * s * (residual + SaddlePoint.REGULARISATION * s);
    }

    /** Adds a matrix to each lane's gain from the next factor on, where no row is exact. */
    public void offsetBy(GainOffset added) {
        offset = added;
    }

    /** Solves through the last factor, in place, for a right-hand side within a reach. Other slots are left as they are. */
    public void substitute(Reach reach, Lanes b) {
        int entries = reach.forward.length;
        for (int from = 0; from < entries; from = Stretches.end(from, entries)) {
            loops.forward(values, reach.forward, b, from, Stretches.end(from, entries));
        }
        for (int k = 0; k < reach.ranges.length; k += 2) {
            for (int from = reach.ranges[k];
                    from < reach.ranges[k + 1];
                    from = Stretches.end(from, reach.ranges[k + 1])) {
                loops.divide(values, b, from, Stretches.end(from, reach.ranges[k + 1]));
            }
        }
        for (int from = 0; from < entries; from = Stretches.end(from, entries)) {
            loops.backward(values, reach.backward, b, from, Stretches.end(from, entries));
        }
    }

    /** Without {@code anew} it goes through the last factor, whatever the weights and the Jacobian are now. */
    public void solve(boolean anew, Parallel parallel) {
        refactor = anew;
        int[][][] levels = plan.levels;
        for (int[][] level : levels) {
            tasks = level;
            parallel.forEach(level.length, up);
        }
        for (int l = levels.length - 1; l >= 0; l--) {
            tasks = levels[l];
            parallel.forEach(tasks.length, down);
        }
    }

    private void ascend(int task) {
        int[] rowStart = plan.elimination.rowStart();
        for (int run : tasks[task]) {
            int from = plan.runStart[run];
            int to = plan.runStart[run + 1];
            prefetch(plan.firstRows[run]);
            if (refactor) {
                assemble(from, to);
            }
            gradient(from, to);
            for (int j = from; refactor && j < to; j++) {
                loops.column(values, j);
            }
            loops.forward(values, plan.forward, solution, rowStart[from], rowStart[to]);
        }
    }

    private void prefetch(int[] ranges) {
        RowPattern rows = jacobian.pattern;
        for (int k = 0; k < ranges.length; k += 2) {
            weights.prefetch(rows.height() * ranges[k], rows.height() * ranges[k + 1]);
            psi.prefetch(rows.height() * ranges[k], rows.height() * ranges[k + 1]);
            if (!rows.complex()) {
                jacobian.values().prefetch(2 * rows.start()[ranges[k]], 2 * rows.start()[ranges[k + 1]]);
            }
        }
    }

    private void assemble(int from, int to) {
        int[] start = plan.elimination.start();
        values.lower().clear(4 * start[from], 4 * start[to]);
        values.pivots().clear(3 * from, 3 * to);
        if (offset != null) {
            offset.lower.write(values.lower(), 4 * start[from], 4 * start[to]);
            offset.pivots.write(values.pivots(), 3 * from, 3 * to);
        }
        for (int lane = 0; plan.saddle != null && lane < amended.length; lane++) {
            int[] places = inFactor[lane];
            for (int p = Ints.countBelow(places, 4 * start[from]);
                    p < places.length && places[p] < 4 * start[to];
                    p++) {
                values.lower()
                        .set(
                                places[p],
                                lane,
                                plan.saddle.weight * jacobian.values().get(inJacobian[lane][p], lane));
            }
        }
        if (jacobian.pattern.complex()) {
            double[] h = jacobian.constant.value();
            loops.diagonal(plan.assembly, h, weights, values.pivots(), plan.entryStart[from], plan.entryStart[to]);
            loops.pairs(plan.assembly, h, weights, values.lower(), plan.pairStart[from], plan.pairStart[to]);
        } else {
            Lanes j = jacobian.values();
            loops.diagonal(plan.assembly, j, weights, values.pivots(), plan.entryStart[from], plan.entryStart[to]);
            loops.pairs(plan.assembly, j, weights, values.lower(), plan.pairStart[from], plan.pairStart[to]);
        }
        for (int lane = 0; lane < held.length; lane++) {
            int[] slots = held[lane];
            for (int p = Ints.countBelow(slots, 2 * from); p < slots.length && slots[p] < 2 * to; p++) {
                values.pivots()
                        .add(
                                3 * (slots[p] / 2) + 2 * (slots[p] % 2),
                                lane,
                                Math.min(damping[lane], FactorLoops.PINNED));
            }
        }
    }

    private void gradient(int from, int to) {
        solution.clear(2 * from, 2 * to);
        SaddlePoint saddle = plan.saddle;
        if (saddle != null) {
            for (int e = Ints.countBelow(saddle.slots, 2 * from);
                    e < saddle.slots.length && saddle.slots[e] < 2 * to;
                    e++) {
                solution.copyFrom(psi, saddle.rows[e], saddle.rows[e] + 1, saddle.slots[e]);
            }
        }
        if (jacobian.pattern.complex()) {
            loops.gradient(
                    plan.assembly,
                    jacobian.constant.value(),
                    psi,
                    solution,
                    plan.entryStart[from],
                    plan.entryStart[to]);
        } else {
            loops.gradient(plan.assembly, jacobian.values(), psi, solution, plan.entryStart[from], plan.entryStart[to]);
        }
    }

    private void descend(int task) {
        int[] runs = tasks[task];
        int[] start = plan.elimination.start();
        for (int k = runs.length - 1; k >= 0; k--) {
            int from = plan.runStart[runs[k]];
            int to = plan.runStart[runs[k] + 1];
            values.lower().prefetch(4 * start[from], 4 * start[to]);
            loops.divide(values, solution, from, to);
            loops.backward(values, plan.backward, solution, start[from], start[to]);
            for (int j = from; plan.saddle != null && j < to; j++) {
                if (plan.blockOf[j] >= 0) {
                    step.copyFrom(solution, 2 * j, 2 * j + 2, 2 * plan.blockOf[j]);
                }
            }
        }
    }
}
