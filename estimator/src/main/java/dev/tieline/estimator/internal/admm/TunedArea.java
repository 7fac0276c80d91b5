package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.dense.Dense;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.IntFunction;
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
    /** Squared, by state. */
    private final double[] columnNorms;

    private @Nullable Condensation reweighted;
    private Condensation active;
    private double soft = 1;

    /** By frame. The shared states always hold their owners' values. */
    double[][] x = {};

    private double[][] z = {};
    /** For each link, the neighbour's gradient at the present states. */
    private final Dense[] neighbourGradient;

    private Simd simd = Simd.single();
    /** The forward solutions, in groups of lanes. */
    private Lanes[] forward = {};

    private Dense ownSolution = new Dense(0, 0);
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
    }

    /** Condenses the rows that are now present. */
    void factor() {
        h.set(area.rows.h().value());
        Csr rows = area.rows.h();
        Arrays.fill(columnNorms, 0);
        for (int p = 0; p < rows.index().length; p++) {
            columnNorms[rows.index()[p]] += rows.value()[p] * rows.value()[p];
        }
        double curvature = area.weakCurvature();
        soft = Double.isFinite(curvature) ? curvature : 1;
        cached.forgetPenalties();
        cached.compute(h, area.weights, soft);
    }

    /** Takes the present values of a Jacobian. */
    void linearise() {
        h.set(area.jacobian);
    }

    /** Condenses with other weights, for the present frame only. */
    void reweigh(double[] weights) {
        if (reweighted == null) {
            reweighted = new Condensation(area, analysis, places);
        }
        reweighted.adopt(active);
        reweighted.compute(h, weights, soft);
        active = reweighted;
    }

    Condensation active() {
        return active;
    }

    void useCached() {
        active = cached;
    }

    /** Takes some frames, or none for the steps of Newton's method. */
    void begin(double[][] frames, double[] start) {
        useCached();
        int count = Math.max(1, frames.length);
        simd = Simd.forFrames(count);
        z = Arrays.stream(frames).map(area::readings).toArray(double[][]::new);
        x = Stream.generate(start::clone).limit(count).toArray(double[][]::new);
        Arrays.setAll(neighbourGradient, l -> new Dense(count, places[l].length));
    }

    /** The right-hand side of least squares on a group of frames, in lanes. */
    Lanes rightHandSide(int group) {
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

    /** Carries the rows' right-hand side, given for each group of lanes, to the boundary. */
    void condense(IntFunction<Lanes> rightHandSide) {
        int frames = x.length;
        int width = simd.lanes();
        int first = analysis.eliminatedSlots();
        forward = new Lanes[(frames + width - 1) / width];
        ownSolution = new Dense(frames, analysis.slots() - first);
        for (int group = 0; group < forward.length; group++) {
            forward[group] = simd.allocate(analysis.slots());
            h.multiplyTransposed(rightHandSide.apply(group), forward[group]);
            active.factor.substitution().forward(forward[group]);
            for (int j = 0; j < ownSolution.columns(); j++) {
                forward[group].read(
                        first + j,
                        Math.min(width, frames - group * width),
                        ownSolution.values(),
                        j * frames + group * width);
            }
        }
        ownSolution.solve(active.whole);
        w = new Dense(frames, active.response.rows());
        for (int l = 0, at = 0; l < neighbourGradient.length; at += neighbourGradient[l++].values().length) {
            double[] scaled =
                    neighbourGradient[l].copy().divide(active.root[l], true).values();
            System.arraycopy(scaled, 0, w.values(), at, scaled.length);
        }
        history = history.restart(frames, w.values().length);
    }

    /** Solves for the boundary, and tells each neighbour its answer to w, then its step on their shared states. */
    void propose() {
        step = ownSolution.copy().addProduct(1, w, active.response);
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
                double curvature = area.owner[states[i]] == area.id ? 0 : columnNorms[states[i]];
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
        int width = simd.lanes();
        int first = analysis.eliminatedSlots();
        double[][] steps = new double[forward.length * width][analysis.states()];
        for (int group = 0; group < forward.length; group++) {
            Lanes ownStep = forward[group];
            active.factor.substitution().divide(ownStep);
            for (int j = 0; j < step.columns(); j++) {
                ownStep.write(
                        first + j, Math.min(width, frames - group * width), step.values(), j * frames + group * width);
            }
            active.factor.substitution().backward(ownStep);
            analysis.store(ownStep, Arrays.copyOfRange(steps, group * width, (group + 1) * width));
        }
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
            Dense incoming =
                    new Dense(frames, states.length, Arrays.copyOfRange(w.values(), at, at + taken.values().length));
            neighbourGradient[l] = incoming.times(active.root[l].transposed()).addProduct(-1, taken, active.penalty[l]);
        }
    }
}
