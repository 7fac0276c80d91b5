package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.dense.Anderson;
import dev.tieline.kernel.internal.dense.Dense;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An area's part in the tuned solver. It solves least-squares problems for a <em>step</em> from its present states:
 * {@link #condense} once, then {@link #propose}, {@link #listen} and {@link #mix} for each exchange, then {@link #expand}.
 *
 * <p>Over a link with penalty P and root R, the neighbour adds R w - P d to the right-hand side of the step d. The area
 * answers with Rᵀd - w, which becomes the neighbour's w: the Peaceman-Rachford splitting of docs/admm.md. Dense
 * matrices have a row for each frame, so an exchange for all frames is one product.
 */
final class TunedArea {
    final Area area;
    final Analysis analysis;
    /** For plain least squares, kept from frame to frame. */
    final Condensation cached;

    private final BlockMatrix h;
    private final int[][] places;
    private final int[] identity;
    /** Squared, by state: with the weights of least squares, and with the firm rows' of the present step. */
    private final double[] columnNorms;

    private double[] stiffness;

    private @Nullable Condensation reweighted;
    private Condensation active;
    private double soft = 1;

    /** By frame. The shared states always hold their owners' values. */
    double[][] x = {};

    private double[][] z = {};
    /** For each link, the neighbour's gradient at the present states. */
    private final Dense[] neighbourGradient;

    private WeightedStep.@Nullable Plan plan;
    private final Map<Simd, WeightedStep> weighted = new HashMap<>();
    private boolean planIsTuned;

    private @Nullable AreaStep solver;
    private Dense free = new Dense(0, 0);
    private Dense w = new Dense(0, 0);
    private Dense step = new Dense(0, 0);
    private Anderson.History history = new Anderson.History(1, 0);

    TunedArea(Area area, boolean linear) {
        this.area = area;
        boolean[] shared = new boolean[area.states.length];
        for (int s = 0; s < shared.length; s++) {
            shared[s] = area.isShared(s);
        }
        Analysis ordered = Analysis.of(area.rows.h(), linear, shared);
        analysis = ordered;
        h = new BlockMatrix(analysis, area.rows.h().value());
        places = area.links.stream()
                .map(link -> Arrays.stream(link.states())
                        .map(s -> ordered.slot(s) - ordered.eliminatedSlots())
                        .toArray())
                .toArray(int[][]::new);
        identity = Ints.identity(h.rows());
        cached = new Condensation(area, analysis, places);
        active = cached;
        neighbourGradient = new Dense[places.length];
        columnNorms = new double[shared.length];
        stiffness = columnNorms;
    }

    /**
     * Condenses the rows that are now present. Beside firm rows every step is condensed anew, and this gives only its first penalties. So those rows are
     * soft here: what rounding leaves of their full weight would stay in the penalties, and can make the exchanges diverge.
     */
    void factor() {
        h.set(area.rows.h().value());
        Csr rows = area.rows.h();
        Arrays.fill(columnNorms, 0);
        for (int p = 0; p < rows.index().length; p++) {
            columnNorms[rows.index()[p]] += rows.value()[p] * rows.value()[p];
        }
        double curvature = area.weakCurvature();
        soft = Double.isFinite(curvature) ? curvature : 1;
        planIsTuned = false;
        cached.forgetPenalties();
        double[] weights = area.weights.clone();
        Arrays.stream(area.rows.firm()).forEach(i -> weights[i] *= Loss.SOFT);
        cached.compute(h, weights, soft, stiffness(weights), new double[area.states.length]);
    }

    /** The squared norm of each column, with the firm rows at their weights among these. */
    private double[] stiffness(double[] weights) {
        double[] norms = columnNorms.clone();
        Csr rows = area.rows.h();
        for (int i : area.rows.firm()) {
            for (int p = rows.start()[i]; p < rows.start()[i + 1]; p++) {
                norms[rows.index()[p]] += (weights[i] - 1) * rows.value()[p] * rows.value()[p];
            }
        }
        return norms;
    }

    /** Takes the present values of a Jacobian. */
    void linearise() {
        h.set(area.jacobian);
    }

    /** Condenses with other weights, for the present frame only. With {@code stiffens}, a firm row counts in the mismatch with its present weight. */
    void reweigh(double[] weights, boolean stiffens) {
        stiffness = stiffens ? stiffness(weights) : columnNorms;
        if (reweighted == null) {
            reweighted = new Condensation(area, analysis, places);
        }
        reweighted.adopt(active);
        reweighted.compute(h, weights, soft, stiffness, area.damping);
        active = reweighted;
    }

    Condensation active() {
        return active;
    }

    void useCached() {
        active = cached;
        stiffness = columnNorms;
    }

    /** Takes some frames; or for the steps of Newton's method none, and the count of its lanes. */
    void begin(double[][] frames, int count, double[] start) {
        useCached();
        z = Arrays.stream(frames).map(area::readings).toArray(double[][]::new);
        x = Stream.generate(start::clone).limit(count).toArray(double[][]::new);
        Arrays.setAll(neighbourGradient, l -> new Dense(count, places[l].length));
    }

    /** A step of least squares on the frames that it has. */
    AreaStep leastSquaresStep() {
        return new CondensedStep(active, h, x.length, this::rightHandSide);
    }

    /** A step of Newton's method through the last condensation. */
    AreaStep condensedStep() {
        return new CondensedStep(active, h, x.length, group -> area.psi);
    }

    /** A step of Newton's method with each lane's own weights, and the cached penalties. */
    AreaStep weightedStep() {
        WeightedStep.Plan shared = plan != null ? plan : new WeightedStep.Plan(area, analysis);
        plan = shared;
        if (!planIsTuned) {
            shared.adopt(cached);
            planIsTuned = true;
        }
        return weighted.computeIfAbsent(area.psi.simd(), simd -> new WeightedStep(shared));
    }

    /** The right-hand side of least squares on a group of frames, in lanes. */
    private Lanes rightHandSide(int group) {
        Simd simd = Simd.forFrames(x.length);
        int width = simd.lanes();
        double[][] readings = new double[width][];
        Lanes states = simd.allocate(analysis.slots());
        for (int k = 0; k < width; k++) {
            int frame = Math.min(group * width + k, x.length - 1);
            readings[k] = z[frame];
            for (int s = 0; s < analysis.states(); s++) {
                states.set(analysis.slot(s), k, x[frame][s]);
            }
        }
        Lanes r = simd.allocate(h.rows());
        r.load(readings, area.present, identity);
        h.multiply(-1, states, r);
        for (int i = 0; i < h.rows(); i++) {
            if (area.weights[i] == 0) {
                r.clear(i, i + 1);
            }
        }
        return r;
    }

    /** Carries the rows' right-hand side to the boundary. */
    void condense(AreaStep chosen) {
        int frames = x.length;
        solver = chosen;
        free = chosen.free();
        w = new Dense(
                frames, Arrays.stream(places).mapToInt(link -> link.length).sum());
        for (int l = 0, at = 0; l < neighbourGradient.length; at += neighbourGradient[l++].values().length) {
            double[] scaled =
                    neighbourGradient[l].copy().divide(active.root[l], true).values();
            System.arraycopy(scaled, 0, w.values(), at, scaled.length);
        }
        history = history.restart(frames, w.values().length);
    }

    /** R w of one link, whose values begin at a place. */
    private Dense incoming(int link, int at) {
        int count = places[link].length;
        return new Dense(x.length, count, Arrays.copyOfRange(w.values(), at, at + x.length * count))
                .times(active.rootTransposed[link]);
    }

    private Dense pull() {
        Dense pull = new Dense(x.length, free.columns());
        for (int l = 0, at = 0; l < places.length; at += x.length * places[l++].length) {
            active.spread(incoming(l, at), l, pull);
        }
        return pull;
    }

    /** Solves for the boundary, and tells each neighbour its answer to w, then its step on their shared states. */
    void propose() {
        step = Objects.requireNonNull(solver).respond(pull());
        Doubles.addScaled(1, free.values(), step.values());
        for (int l = 0, at = 0; l < places.length; l++) {
            Dense shared = step.columns(places[l]);
            int length = shared.values().length;
            double[] message = Arrays.copyOf(shared.times(active.root[l]).values(), 2 * length);
            for (int i = 0; i < length; i++) {
                message[i] -= w.values()[at++];
            }
            System.arraycopy(shared.values(), 0, message, length, length);
            area.outbox[l] = message;
        }
    }

    /** Takes in the neighbours' answers. Returns Anderson's sums, then each frame's mismatch and squared error. */
    double[] listen() {
        double[] answers = new double[w.values().length];
        for (int l = 0, at = 0; l < places.length; at += area.inbox[l++].length / 2) {
            System.arraycopy(area.inbox[l], 0, answers, at, area.inbox[l].length / 2);
        }
        double[] recorded = history.record(w.values(), answers);
        double[] sums = Arrays.copyOf(recorded, recorded.length + x.length);
        for (int at = recorded.length; at < sums.length; at++) {
            sums[at] = active.variance * sums[at - x.length];
        }
        // Its rows will be judged at the owners' values, and a short tie magnifies the least disagreement.
        for (int l = 0; l < places.length; l++) {
            int[] states = area.links.get(l).states();
            for (int i = 0, at = area.inbox[l].length / 2; i < states.length; i++) {
                double curvature = area.owner[states[i]] == area.id ? 0 : stiffness[states[i]];
                for (int k = 0; k < x.length; k++, at++) {
                    double apart = area.inbox[l][at] - area.outbox[l][at];
                    sums[recorded.length - x.length + k] += curvature * apart * apart;
                }
            }
        }
        return sums;
    }

    void mix(Dense mixture, boolean[] open) {
        history.advance(mixture, open, w.values());
    }

    /** Takes the last proposed step, into the interior too. Unless {@code heard}, the neighbours' steps are unknown. */
    void expand(boolean heard) {
        int frames = x.length;
        double[][] steps = Objects.requireNonNull(solver).expand(pull(), step);
        for (int k = 0; k < frames; k++) {
            if (heard) {
                area.adoptOwners(steps[k], k, frames);
            }
            Doubles.addScaled(1, steps[k], x[k]);
        }
        for (int l = 0, at = 0; l < places.length; at += neighbourGradient[l++].values().length) {
            int[] states = area.links.get(l).states();
            Dense taken = new Dense(frames, states.length);
            Arrays.setAll(taken.values(), i -> steps[i % frames][states[i / frames]]);
            neighbourGradient[l] = incoming(l, at).addProduct(-1, taken, active.penalty[l]);
        }
    }
}
