package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One control area: its own rows and states, and a mailbox for each neighbour. It holds nothing of any other area. */
final class Area {
    final int id;
    /** The number that each of its states has in the whole. */
    final int[] states;
    /** The area that reports each state. */
    final int[] owner;

    /** Whether it reports its copies of other areas' states too, as it does where they are all that the host knows. */
    private final boolean reportsCopies;

    final List<Layout.Link> links;
    /** With how many neighbours each state is shared: the paper's D. */
    final int[] sharing;
    /** Where its readings begin in a frame. */
    final int offset;
    /** What to send over each link in the next step, and what came in the last. */
    final double[][] outbox;

    final double[][] inbox;
    /** The states that not even all areas together determine. */
    final boolean[] undetermined;

    final Rows rows;

    /** The caller's own solver of those rows, if any. */
    final @Nullable AreaSolver solver;
    /** The state to start from. */
    final double[] start;
    /** The relative error that rounding leaves in a solve of its gain. */
    double roundingError;
    /** One for each row that is present, else zero. */
    double[] present;
    /** The same, with zero for limits too: the weights of least squares. */
    double[] weights;

    /** For a step of Newton's method: the matrix's present values, and each row's weight and ψ. */
    final double[] jacobian;

    /** What holds back each state in that step. */
    final double[] damping;

    Lanes stepWeights;
    Lanes psi;

    /** How often a dense factor's diagonal was raised since these were last cleared, and by what share at most. */
    int shifts;

    double largestShift;

    Area(int id, Layout layout, List<Layout.Link> links, Rows rows, @Nullable AreaSolver solver, int offset) {
        this.solver = solver;
        this.id = id;
        this.links = links;
        this.rows = rows;
        this.offset = offset;
        states = layout.states()[id];
        reportsCopies = layout.localLinks() != null;

        start = Doubles.select(layout.start(), states);
        owner = Arrays.stream(states).map(s -> layout.owner()[s]).toArray();
        sharing = new int[states.length];
        links.forEach(link -> Arrays.stream(link.states()).forEach(s -> sharing[s]++));
        outbox = new double[links.size()][0];
        inbox = new double[links.size()][0];
        undetermined = new boolean[states.length];
        present = new double[rows.count()];
        weights = present;
        jacobian = rows.h().value().clone();
        damping = new double[states.length];
        stepWeights = Simd.single().allocate(0);
        psi = stepWeights;
        adopt(i -> true);
    }

    /** For each frame, how many of this area's readings have come or gone since the one before. */
    double[] gapChanges(double[][] frames) {
        double[] changes = new double[frames.length];
        for (int k = 1; k < frames.length; k++) {
            for (int i = offset; i < offset + rows.count(); i++) {
                changes[k] += Double.isFinite(frames[k][i]) == Double.isFinite(frames[k - 1][i]) ? 0 : 1;
            }
        }
        return changes;
    }

    void noteShift(double share) {
        shifts++;
        largestShift = Math.max(largestShift, share);
    }

    /** Writes the states that it reports into the whole. */
    void report(double[] x, double[] whole) {
        for (int i = 0; i < x.length; i++) {
            if (owner[i] == id || reportsCopies) {
                whole[states[i]] = x[i];
            }
        }
    }

    void blankUndetermined(double[] whole) {
        for (int i = 0; i < states.length; i++) {
            if ((owner[i] == id || reportsCopies) && undetermined[i]) {
                whole[states[i]] = Double.NaN;
            }
        }
    }

    boolean adopt(IntPredicate isRead) {
        double[] before = present;
        present = new double[before.length];
        Arrays.setAll(present, i -> isRead.test(i) && rows.scale()[i] != 0 ? 1 : 0);
        weights = new double[before.length];
        Arrays.setAll(weights, i -> rows.isLimit(i) ? 0 : present[i]);
        return !Arrays.equals(before, present);
    }

    /** Its whitened readings of a frame, with zero for those that are missing. */
    double[] readings(double[] frame) {
        double[] z = new double[present.length];
        Arrays.setAll(z, i -> present[i] == 0 ? 0 : frame[offset + i] * rows.scale()[i]);
        return z;
    }

    boolean isDetermined() {
        return IntStream.range(0, states.length).noneMatch(s -> undetermined[s]);
    }

    boolean isShared(int state) {
        return sharing[state] > 0;
    }

    /** Replaces its copies of other areas' states by those that end their owners' last messages, for one of some frames. */
    void adoptOwners(double[] x, int lane, int lanes) {
        for (int l = 0; l < inbox.length; l++) {
            int[] shared = links.get(l).states();
            for (int i = 0; i < shared.length; i++) {
                if (owner[shared[i]] == links.get(l).neighbour()) {
                    x[shared[i]] = inbox[l][inbox[l].length + (i - shared.length) * lanes + lane];
                }
            }
        }
    }

    /** The whitened residuals of a state. */
    double[] residuals(double[] frame, double[] x) {
        double[] r = new double[present.length];
        for (int i = 0; i < present.length; i++) {
            r[i] = present[i] == 0
                    ? 0
                    : frame[offset + i] * rows.scale()[i] - rows.h().dot(i, x);
        }
        return r;
    }

    /** The sum of its readings' losses, each held to a cap, for residuals and Huber's threshold. */
    double objective(double[] r, double threshold, double cap) {
        double sum = 0;
        for (int i = 0; i < r.length; i++) {
            sum += rows.sigma()[i] > 0 ? Math.min(cap, Loss.huber(r[i] / rows.sigma()[i], threshold)) : 0;
        }
        return sum;
    }

    /** The curvature that one of its weaker readings gives: a scale for the softest directions. Infinite if it has only firm rows, or none. */
    double weakCurvature() {
        double[] sorted = IntStream.range(0, weights.length)
                .filter(i -> rows.sigma()[i] == 1)
                .mapToDouble(i -> weights[i] * Math.pow(rows.h().norm(i), 2))
                .filter(norm -> norm > 0)
                .sorted()
                .toArray();
        return sorted.length == 0 ? Double.POSITIVE_INFINITY : sorted[sorted.length / 20];
    }
}
