package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Least squares by steps through the factor of an earlier gain, one frame a lane. The gradient is exact, so where the
 * steps shrink they end at the exact minimum. It has no step control: it gives a frame up instead. A work space with one
 * owner.
 */
final class ConstantGainNewton {
    private static final int MOST_STEPS = 15;
    /** A frame is given up when a step is more than this share of the one before. */
    private static final double SLOWEST = 0.6;

    private final AcSystem system;
    private final CheckedFactor factor;
    private final Settings settings;
    private final Analysis analysis;
    private final Map<Simd, Work> lanes = new HashMap<>();

    private record Work(Gradients gradients, Lanes x, double[][] steps) {}

    /** One frame on its way. */
    static final class Track {
        final double[] z;
        final double[] state;
        int iterations;
        boolean arrived;
        /** The sum of the squared residuals, and those that are judged bad by row; both once it has arrived. */
        double squares;

        final Map<Integer, Double> large = new TreeMap<>();

        private boolean lost;
        private double lastSize = Double.POSITIVE_INFINITY;

        Track(double[] z, double[] start) {
            this.z = z;
            state = start;
        }
    }

    ConstantGainNewton(AcSystem system, CheckedFactor factor, Settings settings) {
        this.system = system;
        this.factor = factor;
        this.settings = settings;
        analysis = factor.matrix().analysis();
    }

    static boolean fits(AcSystem system) {
        Equations equations = system.parts.get(0);
        return !equations.rows.hasConstraints() && !equations.hasCorrelations();
    }

    /** Only the factor's own rows are known to determine the state, and to leave no slow direction. */
    boolean suits(double[] z) {
        double[] weights = factor.weights();
        for (int row = 0; row < z.length; row++) {
            if (Double.isFinite(z[row]) != (weights[row] > 0)) {
                return false;
            }
        }
        return !factor.isSingular();
    }

    /** Takes at most one track a lane as far as it will go. All must suit the factor. */
    void follow(List<Track> tracks, int most, Run run) {
        Simd simd = Simd.forFrames(tracks.size());
        Work own = lanes.computeIfAbsent(
                simd,
                chosen -> new Work(
                        new Gradients(system, chosen),
                        chosen.allocate(analysis.slots()),
                        new double[chosen.lanes()][analysis.states()]));
        double[][] states = byLane(tracks, simd, track -> track.state);
        own.gradients.load(
                byLane(tracks, simd, track -> track.z), Ints.where(analysis.rows(), row -> factor.weights()[row] == 0));
        own.gradients.evaluate(states, analysis, own.x);
        for (int count = 0;
                count < Math.min(most, MOST_STEPS) && tracks.stream().anyMatch(track -> !track.arrived && !track.lost);
                count++) {
            run.check();
            factor.factor().solve(own.x);
            analysis.store(own.x, own.steps);
            for (int k = 0; k < tracks.size(); k++) {
                advance(tracks.get(k), own.steps[k]);
            }
            own.gradients.evaluate(states, analysis, own.x);
        }
        judge(tracks, simd, own.gradients.r);
    }

    private static double[][] byLane(List<Track> tracks, Simd simd, Function<Track, double[]> field) {
        return IntStream.range(0, simd.lanes())
                .mapToObj(k -> field.apply(tracks.get(Math.min(k, tracks.size() - 1))))
                .toArray(double[][]::new);
    }

    private void advance(Track track, double[] step) {
        if (track.arrived || track.lost) {
            return;
        }
        double size = Doubles.largest(step);
        Trace.note(Trace.Measure.STEP, size);
        track.iterations++;
        Equations.advance(track.state, step, 1, system.topology.nodes(), track.state);
        track.lost = !(size <= SLOWEST * Math.min(2, track.lastSize));
        track.arrived = !track.lost && GaussNewton.remaining(size, track.lastSize) <= settings.tolerance() / 2;
        track.lastSize = size;
        if (track.arrived) {
            FlatStart.turn(system.topology, track.state, system.references, system::meter, track.z);
        }
    }

    private void judge(List<Track> tracks, Simd simd, Lanes r) {
        double[] squares = new double[simd.lanes()];
        r.dot(r, squares);
        for (int k = 0; k < tracks.size(); k++) {
            tracks.get(k).squares = squares[k];
        }
        ResidualTest test = new ResidualTest(settings.badThreshold());
        Stretches.forEach(
                analysis.rows(),
                (from, to) -> test.apply(r, from, to, (row, k, residual) -> {
                    if (k < tracks.size()) {
                        tracks.get(k).large.put(row, residual);
                    }
                }));
    }
}
