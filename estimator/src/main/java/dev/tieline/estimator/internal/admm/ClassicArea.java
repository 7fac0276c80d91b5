package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Methods;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.stream.IntStream;

/** An area's part in Algorithm 1. The letters are the paper's. */
final class ClassicArea {
    /** A reading is wild if its first residual is over this many sigmas, and more than a state this far off would give. */
    private static final double WILD_SIGMAS = 100;

    private static final double WILD_STATE = 3;

    final Area area;
    final Analysis analysis;
    private final Settings settings;
    private final BlockMatrix h;
    private final CheckedFactor factor;
    /** The states that it shares. */
    private final int[] boundary;
    /** cD, by slot. */
    private final double[] penalty;

    private double lambda;
    private int[] firm;
    private int[] absent = {};
    private double[] multipliers = {};
    /** By how much an error exceeds its dual residual where the penalty outweighs the readings. */
    private double softness = 1;

    private Simd simd = Simd.single();
    private double[][] frames = {};
    private double[] ones = {};
    private Lanes x = Lanes.of(new double[0]);
    private Lanes change = Lanes.of(new double[0]);
    private Lanes r = Lanes.of(new double[0]);
    /** The outliers. */
    private Lanes o = Lanes.of(new double[0]);

    /** z - o - Hx. */
    private Lanes compensated = Lanes.of(new double[0]);

    private Lanes p = Lanes.of(new double[0]);
    private Lanes s = Lanes.of(new double[0]);
    private double[] residuals = {};

    ClassicArea(Area area, Settings settings, boolean linear) {
        this.area = area;
        this.settings = settings;
        analysis = Analysis.of(area.rows.h(), linear, new boolean[area.states.length]);
        h = new BlockMatrix(analysis, area.rows.h().value());
        factor = new CheckedFactor(h);
        boundary = IntStream.range(0, area.states.length).filter(area::isShared).toArray();
        penalty = new double[analysis.slots()];
        for (int i : boundary) {
            penalty[analysis.slot(i)] = settings.penalty() * area.sharing[i];
        }
        firm = area.rows.firm();
    }

    /** Factors HᵀH + cD. */
    void factor() {
        h.set(area.rows.h().value());
        factor.compute(area.present, penalty, Double.POSITIVE_INFINITY);
        softness = Math.max(1, settings.penalty() / area.weakCurvature());
    }

    /** Starts from the area's first guess, which its neighbours share: so x = s = p, and o = 0. */
    void start(double[][] group, double threshold) {
        allocate(Simd.forFrames(group.length));
        lambda = threshold;
        frames = group;
        firm = area.rows.firm();
        absent = Ints.where(h.rows(), i -> area.present[i] == 0);
        multipliers = new double[firm.length * simd.lanes()];
        for (int k = 0; k < frames.length; k++) {
            double[] residual = area.residuals(frames[k], area.start);
            r.setLane(k, residual);
            compensated.setLane(k, residual);
            // The alternation would take for ever to come back from a reading that no state explains: that starts as an
            // outlier.
            int[] wild = Ints.where(
                    residual.length,
                    i -> area.rows.sigma()[i] == 1
                            && Math.abs(residual[i])
                                    > WILD_SIGMAS + WILD_STATE * area.rows.h().norm(i));
            for (int i = 0; i < wild.length && wild.length <= 1 + residual.length / 20; i++) {
                compensated.set(wild[i], k, Math.max(-lambda, Math.min(lambda, residual[wild[i]])));
            }
            for (int i = 0; i < area.start.length; i++) {
                x.set(analysis.slot(i), k, area.start[i]);
            }
        }
        p.copyFrom(x);
        s.copyFrom(x);
    }

    /** Starts a step of Newton's method, as least squares on √W J and ψ/√W; from zero, but with the last step's multipliers if it goes on. */
    void startStep(boolean goesOn) {
        double[] kept = new double[analysis.slots()];
        Arrays.setAll(kept, slot -> goesOn ? p.get(slot, 0) - (x.get(slot, 0) + s.get(slot, 0)) / 2 : 0);
        allocate(Simd.single());
        lambda = Double.POSITIVE_INFINITY;
        firm = new int[0];
        absent = firm;
        multipliers = new double[0];
        double[] roots = Arrays.stream(area.stepWeights.array()).map(Math::sqrt).toArray();
        Csr rows = area.rows.h();
        h.set(new Csr(rows.columns(), rows.start(), rows.index(), area.jacobian)
                .scaleRows(roots)
                .value());
        factor.compute(area.present, penalty, Double.POSITIVE_INFINITY);
        Arrays.setAll(r.array(), i -> roots[i] > 0 ? area.psi.get(i, 0) / roots[i] : 0);
        compensated.copyFrom(r);
        p.setLane(0, kept);
    }

    private void allocate(Simd lanes) {
        simd = lanes;
        ones = Doubles.filled(simd.lanes(), 1);
        residuals = new double[simd.lanes()];
        x = simd.allocate(analysis.slots());
        change = simd.allocate(analysis.slots());
        p = simd.allocate(analysis.slots());
        s = simd.allocate(analysis.slots());
        r = simd.allocate(h.rows());
        o = simd.allocate(h.rows());
        compensated = simd.allocate(h.rows());
    }

    /** The sum of squares by which a step's rows change when it takes its owners' values. */
    double mismatch() {
        double[] apart = new double[analysis.slots()];
        double[] owners = state(0, true);
        for (int i : boundary) {
            apart[analysis.slot(i)] = owners[i] - x.get(analysis.slot(i), 0);
        }
        double[] changes = new double[h.rows()];
        h.multiply(1, apart, changes);
        return Arrays.stream(changes).map(value -> value * value).sum();
    }

    /** The sum of squares by which a lane's firm rows miss their multipliers' residuals, as shares of what is allowed. */
    double violation(double[] residual, int lane) {
        double sum = 0;
        for (int f = 0; f < firm.length; f++) {
            double sigma = area.rows.sigma()[firm[f]];
            double missed =
                    area.present[firm[f]] * (residual[firm[f]] - sigma * sigma * multipliers[f * ones.length + lane]);
            sum += Math.pow(
                    missed / Tolerances.violation(Methods.options(settings), area.rows, firm[f], firm.length), 2);
        }
        return sum;
    }

    /** Equation (20): x = (HᵀH + cD)⁻¹(Hᵀ(z - o) + cDp), computed as a change to the last x: that makes each iteration a step of
     * iterative refinement too.
     */
    void solve() {
        int width = simd.lanes();
        AreaSolver own = area.solver;
        if (own != null) {
            IntStream.range(0, frames.length).forEach(k -> solveWith(own, k));
        } else {
            h.multiplyTransposed(compensated, change);
            for (int i : boundary) {
                int slot = analysis.slot(i);
                for (int k = 0; k < width; k++) {
                    change.add(slot, k, penalty[slot] * (p.get(slot, k) - x.get(slot, k)));
                }
            }
            factor.factor().solve(change);
        }
        x.combine(ones, change, ones);
        for (int l = 0; l < area.outbox.length; l++) {
            int[] shared = area.links.get(l).states();
            area.outbox[l] = new double[shared.length * width];
            for (int i = 0; i < shared.length; i++) {
                x.read(analysis.slot(shared[i]), width, area.outbox[l], i * width);
            }
        }
    }

    private void solveWith(AreaSolver own, int lane) {
        double[] readings = new double[h.rows()];
        Arrays.setAll(
                readings,
                i -> frames[lane][area.offset + i]
                        - (r.get(i, lane) - compensated.get(i, lane))
                                / area.rows.scale()[i]);
        int[] states = Ints.identity(area.states.length);
        double[] found = own.solve(
                readings,
                Arrays.stream(states)
                        .mapToDouble(i -> penalty[analysis.slot(i)])
                        .toArray(),
                Arrays.stream(states)
                        .mapToDouble(i -> p.get(analysis.slot(i), lane))
                        .toArray());
        Checks.length("the answer of area " + area.id + "'s solver", found.length, states.length);
        for (int i : states) {
            change.set(analysis.slot(i), lane, found[i] - x.get(analysis.slot(i), lane));
        }
    }

    /** Equations (10b) and (10c): s is the mean of the neighbours' copies, and p moves by it less the mean of the last x and s. */
    void update() {
        int width = simd.lanes();
        for (int i : boundary) {
            int slot = analysis.slot(i);
            for (int k = 0; k < width; k++) {
                p.add(slot, k, -(x.get(slot, k) - change.get(slot, k) + s.get(slot, k)) / 2);
                s.set(slot, k, 0);
            }
        }
        // The dual residual is the change in x; the primal one is the disagreement of its copies.
        change.dot(change, residuals);
        Arrays.setAll(residuals, k -> residuals[k] * softness * softness);
        for (int l = 0; l < area.inbox.length; l++) {
            int[] shared = area.links.get(l).states();
            for (int i = 0; i < shared.length; i++) {
                for (int k = 0; k < width; k++) {
                    double copy = area.inbox[l][i * width + k];
                    int slot = analysis.slot(shared[i]);
                    s.add(slot, k, copy / area.sharing[shared[i]]);
                    p.add(slot, k, copy / area.sharing[shared[i]]);
                    residuals[k] += (copy - x.get(slot, k)) * (copy - x.get(slot, k));
                }
            }
        }
    }

    /** Equation (21): o is the soft-thresholded residual, so z - o - Hx is the clipped one. For least squares, o stays zero. */
    void threshold() {
        h.multiply(-1, change, r);
        o.softThreshold(r, lambda);
        for (int i : firm) {
            o.clear(i, i + 1);
        }
        compensated.copyFrom(r);
        compensated.combine(Doubles.filled(ones.length, -1), o, ones);
        for (int i : absent) {
            compensated.clear(i, i + 1);
        }
        // A firm row's reading is shifted, in the same way, by its multiplier.
        for (int e = 0; e < multipliers.length; e++) {
            int row = firm[e / ones.length];
            double sigma = area.rows.sigma()[row];
            double bound = lambda / sigma;
            double residual = compensated.get(row, e % ones.length);
            multipliers[e] = Math.max(-bound, Math.min(bound, residual + (1 - sigma * sigma) * multipliers[e]));
            compensated.set(
                    row,
                    e % ones.length,
                    Math.max(-bound, Math.min(bound, residual + (1 - sigma * sigma) * multipliers[e])));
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
        Arrays.setAll(state, i -> x.get(analysis.slot(i), lane));
        if (withOwnersValues) {
            area.adoptOwners(state, lane, simd.lanes());
        }
        return state;
    }
}
