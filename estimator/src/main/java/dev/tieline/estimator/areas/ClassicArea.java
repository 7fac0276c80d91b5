package dev.tieline.estimator.areas;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.Rows;
import dev.tieline.kernel.internal.Analysis;
import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Checks;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Ints;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.stream.IntStream;

/** An area's part in Algorithm 1. The letters are the paper's. */
final class ClassicArea {
    final Area area;
    final Analysis analysis;
    private final Settings settings;
    private final BlockMatrix h;
    private final CheckedFactor factor;
    /** The states that it shares. */
    private final int[] boundary;
    /** cD, by slot. */
    private final double[] penalty;

    private final double[] limit;
    private final int[] exact;
    private double[] multipliers = {};
    /** By how much an error exceeds its dual residual where the penalty outweighs the readings. */
    private double softness = 1;

    private Simd simd = Simd.single();
    private double[][] frames = {};
    private double[] ones = {};
    private double[] x = {};
    private double[] change = {};
    private double[] r = {};
    /** z - o - Hx. */
    private double[] compensated = {};

    private double[] p = {};
    private double[] s = {};
    private double[] residuals = {};

    ClassicArea(Area area, Settings settings) {
        this.area = area;
        this.settings = settings;
        analysis = Analysis.of(area.rows.h(), area.rows.isFixed(), new boolean[area.states.length]);
        h = new BlockMatrix(analysis, area.rows.h().value());
        factor = new CheckedFactor(h);
        boundary = IntStream.range(0, area.states.length).filter(area::isShared).toArray();
        penalty = new double[analysis.slots()];
        for (int i : boundary) {
            penalty[analysis.slot(i)] = settings.penalty() * area.sharing[i];
        }
        limit = new double[h.rows()];
        exact = Ints.where(limit.length, i -> area.rows.sense()[i] == Rows.Sense.EXACT);
    }

    /** Factors HᵀH + cD. */
    void factor() {
        h.set(area.rows.h().value());
        factor.compute(area.present, penalty, Double.POSITIVE_INFINITY);
        softness = Math.max(1, settings.penalty() / area.softStiffness());
    }

    /** Starts from the area's first guess, which its neighbours share: so x = s = p, and o = 0. */
    void start(Simd lanes, double[][] group, double threshold) {
        Arrays.setAll(
                limit,
                i -> area.present[i] == 0
                        ? 0
                        : area.rows.sense()[i] == Rows.Sense.EXACT ? Double.POSITIVE_INFINITY : threshold);
        frames = group;
        simd = lanes;
        ones = Doubles.filled(simd.width(), 1);
        x = simd.allocate(analysis.slots());
        change = simd.allocate(analysis.slots());
        r = simd.allocate(h.rows());
        for (int k = 0; k < frames.length; k++) {
            double[] residual = area.residuals(frames[k], area.start);
            for (int i = 0; i < limit.length; i++) {
                r[simd.at(i, k)] = residual[Simd.PAD + i];
            }
            for (int i = 0; i < area.start.length; i++) {
                x[at(i, k)] = area.start[i];
            }
        }
        compensated = r.clone();
        multipliers = new double[exact.length * simd.width()];
        p = x.clone();
        s = x.clone();
        residuals = new double[simd.width()];
    }

    private int at(int state, int lane) {
        return simd.at(analysis.slot(state), lane);
    }

    /**
     * x = (HᵀH + cD)⁻¹(Hᵀ(z - o) + cDp), computed as a change to the last x: that makes each iteration a step of
     * iterative refinement too.
     */
    void solve() {
        int width = simd.width();
        AreaSolver own = area.rows.solver();
        if (own != null) {
            IntStream.range(0, frames.length).forEach(k -> solveWith(own, k));
        } else {
            simd.multiplyTransposed(h, compensated, change);
            for (int i : boundary) {
                for (int at = at(i, 0), end = at + width; at < end; at++) {
                    change[at] += penalty[analysis.slot(i)] * (p[at] - x[at]);
                }
            }
            simd.solve(factor.factor(), change);
        }
        simd.combine(ones, change, ones, x);
        for (int l = 0; l < area.outbox.length; l++) {
            int[] shared = area.links.get(l).states();
            area.outbox[l] = new double[shared.length * width];
            for (int i = 0; i < shared.length; i++) {
                System.arraycopy(x, at(shared[i], 0), area.outbox[l], i * width, width);
            }
        }
    }

    private void solveWith(AreaSolver own, int lane) {
        double[] readings = new double[h.rows()];
        Arrays.setAll(
                readings,
                i -> frames[lane][area.offset + i]
                        - (r[simd.at(i, lane)] - compensated[simd.at(i, lane)])
                                / area.rows.scale()[i]);
        int[] states = Ints.identity(area.states.length);
        double[] found = own.solve(
                readings,
                Arrays.stream(states)
                        .mapToDouble(i -> penalty[analysis.slot(i)])
                        .toArray(),
                Arrays.stream(states).mapToDouble(i -> p[at(i, lane)]).toArray());
        Checks.length("the answer of area " + area.id + "'s solver", found.length, states.length);
        for (int i : states) {
            change[at(i, lane)] = found[i] - x[at(i, lane)];
        }
    }

    /** s is the mean of the neighbours' copies, and p moves by it less the mean of the last x and s. */
    void update() {
        int width = simd.width();
        for (int i : boundary) {
            for (int at = at(i, 0), end = at + width; at < end; at++) {
                p[at] -= (x[at] - change[at] + s[at]) / 2;
                s[at] = 0;
            }
        }
        // The dual residual is the change in x; the primal one is the disagreement of its copies.
        simd.dot(change, change, residuals);
        Arrays.setAll(residuals, k -> residuals[k] * softness * softness);
        for (int l = 0; l < area.inbox.length; l++) {
            int[] shared = area.links.get(l).states();
            for (int i = 0; i < shared.length; i++) {
                for (int k = 0; k < width; k++) {
                    double copy = area.inbox[l][i * width + k];
                    int at = at(shared[i], k);
                    s[at] += copy / area.sharing[shared[i]];
                    p[at] += copy / area.sharing[shared[i]];
                    residuals[k] += (copy - x[at]) * (copy - x[at]);
                }
            }
        }
    }

    /** o is the soft-thresholded residual, so z - o - Hx is the clipped one. For least squares, o stays zero. */
    void threshold() {
        simd.multiply(h, -1, change, r);
        simd.clip(r, limit, compensated, new double[simd.width()]);
        // An exact row's reading is shifted, in the same way, by its multiplier.
        for (int e = 0; e < multipliers.length; e++) {
            int at = simd.at(exact[e / ones.length], e % ones.length);
            multipliers[e] += compensated[at];
            compensated[at] += multipliers[e];
        }
    }

    /** Adds the squared primal and dual residuals of each lane. */
    void addResiduals(double[] sums) {
        for (int k = 0; k < sums.length; k++) {
            sums[k] += residuals[k];
        }
    }

    double[] state(int lane, boolean withOwnersValues) {
        double[] state = new double[area.states.length];
        Arrays.setAll(state, i -> x[at(i, lane)]);
        if (withOwnersValues) {
            area.adoptOwners(state, lane, simd.width());
        }
        return state;
    }
}
