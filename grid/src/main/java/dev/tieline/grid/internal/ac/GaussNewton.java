package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.central.Fit;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gauss-Newton with step control, for one frame after another. A work space with one owner. */
final class GaussNewton implements Fit {
    private static final int MOST_STEPS = 60;
    private static final int MOST_HALVINGS = 12;
    /** After this many steps, a robust loss must fall in each. */
    private static final int FREE_STEPS = 8;
    /** After a step this small, currents are roughly right. */
    private static final double SETTLED = 0.03;
    /** After a step this small, the last factor is worth trying. */
    private static final double KEEP_FACTOR = 0.01;
    /** After a step this small, {@link ConstantGainNewton} is worth trying: several of its steps cost less than one factor. */
    private static final double NEAR = 0.2;
    /** The largest turn in radians, and the largest relative change of a magnitude, in one step. */
    private static final double LARGEST_TURN = 2;

    private static final double LARGEST_GROWTH = 0.5;

    final Steps steps;
    double[] state;
    int iterations;

    private final AcSystem system;
    private final Settings settings;
    private final Map<Method, Loss> losses = new EnumMap<>(Method.class);
    private final double[] r;
    private double[] trial;
    /** The readings by row, and those that the present stage uses. */
    private double[] readings = {};

    private double[] z = {};
    private int[] missing = {};
    private int[] silent = {};
    private boolean early;
    /** Whether the state is the converged answer of something, and so a good start. */
    private boolean sound;

    private boolean warm;
    /** Whether the factor is older than the Jacobian. */
    private boolean aged;

    private Steps.Renewal due = Steps.Renewal.RANK;
    private Run run;
    /** Null where it does not apply. */
    private final @Nullable ConstantGainNewton kept;

    GaussNewton(AcSystem system, Steps steps, Settings settings) {
        this.system = system;
        this.steps = steps;
        this.settings = settings;
        state = system.start.clone();
        trial = state.clone();
        r = new double[system.meterOfRow.length];
        run = new Run(settings);
        kept = steps instanceof CentralSteps central && ConstantGainNewton.fits(system)
                ? new ConstantGainNewton(system, central.factor(), settings)
                : null;
    }

    /** Tries least squares from the last answer and factor, on as many of some frames as suit those in a row. */
    List<ConstantGainNewton.Track> follow(double[][] frames, Run frameRun) {
        List<ConstantGainNewton.Track> tracks = new ArrayList<>();
        for (int k = 0; kept != null && sound && k < frames.length && kept.suits(frames[k]); k++) {
            double[] start = state.clone();
            FlatStart.turn(system.topology, start, system.voltageAngles, system::meter, frames[k]);
            tracks.add(new ConstantGainNewton.Track(frames[k], start));
        }
        if (kept == null || tracks.isEmpty()) {
            return tracks;
        }
        if (aged) {
            steps.factor().refresh();
            aged = false;
        }
        kept.follow(tracks, settings.maxIterations(), frameRun);
        tracks.stream().filter(track -> track.arrived).forEach(this::adopt);
        return tracks;
    }

    /** Goes on from where a track arrived. */
    void adopt(ConstantGainNewton.Track track) {
        System.arraycopy(track.state, 0, state, 0, state.length);
    }

    /** Finishes least squares with the present factor, if that converges fast. */
    private boolean finishes(Loss loss) {
        if (kept == null || early || !loss.isLeastSquares() || !Arrays.equals(silent, missing) || !kept.suits(z)) {
            return false;
        }
        ConstantGainNewton.Track track = new ConstantGainNewton.Track(z, state.clone());
        kept.follow(List.of(track), settings.maxIterations() - iterations, run);
        if (track.arrived) {
            iterations += track.iterations;
            adopt(track);
            evaluate(loss, state);
            due = Steps.Renewal.NOTHING;
        }
        return track.arrived;
    }

    /** Takes a frame; with {@code follows}, it starts from the last one's answer and factor if that was sound. */
    void begin(double[] values, boolean follows, Run frameRun) {
        aged = true;
        run = frameRun;
        readings = values;
        missing = Ints.where(values.length, row -> !Double.isFinite(values[row]));
        iterations = 0;
        warm = follows && sound && steps.blankUndetermined(trial) == state.length;
        if (warm) {
            z = readings;
            FlatStart.turn(system.topology, state, system.voltageAngles, system::meter, z);
        } else {
            restart();
        }
    }

    /** Goes to the flat start. An island that reads angles only in currents ignores those until it has currents. */
    private void restart() {
        warm = false;
        sound = true;
        due = Steps.Renewal.RANK;
        early = system.hasEarlyStage;
        System.arraycopy(system.start, 0, state, 0, state.length);
        BitSet turned = FlatStart.turn(system.topology, state, system.voltageAngles, system::meter, readings);
        z = readings.clone();
        for (int row : system.currentAngles) {
            z[row] = turned.get(system.topology.island(system.meter(row).bus())) ? z[row] : Double.NaN;
        }
    }

    private void endEarlyStage() {
        int[] ignored = Arrays.stream(system.currentAngles)
                .filter(row -> Double.isNaN(z[row]))
                .toArray();
        FlatStart.turn(system.topology, state, ignored, system::meter, readings);
        z = readings;
        early = false;
        due = Steps.Renewal.RANK;
    }

    @Override
    public Loss loss(Method method) {
        Loss all = losses.computeIfAbsent(
                method,
                m -> Loss.join(system.parts.stream()
                        .map(part -> part.rows.loss(m, settings.lambda()))
                        .toList()));
        return missing.length == 0 ? all : all.without(missing);
    }

    @Override
    public boolean minimise(Loss loss) {
        // A gross error can lead least squares astray, where a robust loss from the flat start would not follow.
        if (!sound || (!loss.isLeastSquares() && !isPlausible())) {
            restart();
        }
        sound = iterate(loss);
        if (!sound && warm && iterations < settings.maxIterations()) {
            restart();
            sound = iterate(loss);
        }
        // A reference has no residual at the minimum, whatever slack the tolerance leaves.
        FlatStart.turn(system.topology, state, system.references, system::meter, readings);
        return sound;
    }

    private boolean isPlausible() {
        for (int u = 0; u < 2 * system.topology.nodes(); u += 2) {
            if (Math.abs(state[u] * state[u] + state[u + 1] * state[u + 1] - 1.25) > 1) {
                return false;
            }
        }
        return true;
    }

    private double evaluate(Loss loss, double[] at) {
        system.evaluate(at, z, early, r, steps.jacobians());
        return loss.objective(r) + loss.violation(r) / 2;
    }

    private boolean iterate(Loss whole) {
        Loss loss = early ? whole.without(Ints.where(z.length, row -> Double.isNaN(z[row]))) : whole;
        if (!Arrays.equals(silent, loss.silent())) {
            silent = loss.silent();
            due = Steps.Renewal.RANK;
        }
        double merit = evaluate(loss, state);
        // A step may raise the merit a little: stiff branches curve the valley that it follows.
        double ceiling = merit;
        double lastSize = Double.POSITIVE_INFINITY;
        for (int count = 0;
                count < MOST_STEPS && iterations < settings.maxIterations() && Double.isFinite(merit);
                count++) {
            run.check();
            Steps.Renewal renewal = due;
            double accuracy = Math.max(settings.tolerance() / 3, 1e-3 * Math.min(lastSize, warm ? 0.01 : 1));
            Steps.Step step = steps.solve(loss, r, renewal, accuracy, settings.maxIterations() - iterations, run);
            iterations += step.iterations();
            double size = Doubles.largest(step.change());
            Trace.note(Trace.Measure.STEP, size);
            double before = merit;
            merit = take(
                    step.change(),
                    loss,
                    size < KEEP_FACTOR && loss.hasConstraints() ? Double.MAX_VALUE : ceiling * (1 + 1e-9) + 1e-6);
            // Where the loss has corners, full steps can go to and fro between two of them.
            ceiling = count >= FREE_STEPS && !loss.isLeastSquares() ? merit : Math.max(before, merit);
            due = size > KEEP_FACTOR || size > 0.2 * lastSize ? Steps.Renewal.FACTOR : Steps.Renewal.NOTHING;
            if (early && size < SETTLED) {
                endEarlyStage();
                return iterate(whole);
            }
            if (step.converged() && hasArrived(loss, step, before, merit, size, lastSize, accuracy)) {
                if (renewal == Steps.Renewal.RANK || steps.blankUndetermined(trial) == state.length) {
                    return true;
                }
                // What was undetermined at the start is examined again here.
                due = Steps.Renewal.RANK;
            }

            if (renewal != Steps.Renewal.NOTHING && size < NEAR && finishes(loss)) {
                return true;
            }
            lastSize = size;
        }
        return false;
    }

    private boolean hasArrived(
            Loss loss, Steps.Step step, double before, double merit, double size, double lastSize, double accuracy) {
        if (loss.violation(r) > steps.allowedViolation()) {
            return false;
        }
        if (!loss.isLeastSquares()) {
            // Either the linear model held, or it saw nothing to gain: in a flat valley, steps need not shrink.
            double gap = Tolerances.gap(settings, merit);
            return (size < KEEP_FACTOR && Math.abs(merit - step.predicted()) <= gap / 10)
                    || Math.max(before, merit) - step.predicted() <= gap / 2;
        }
        return remaining(size, lastSize) <= settings.tolerance() / 2
                && (accuracy <= settings.tolerance() || step.iterations() == 1);
    }

    /** The sum of the steps to come, if they shrink as the last one did, or to a quarter at best. */
    static double remaining(double size, double lastSize) {
        double rate = Math.max(0.25, Math.min(0.9, size / lastSize));
        return size * rate / (1 - rate);
    }

    /** Takes as much of a step as keeps the merit under a ceiling, and returns the new merit; NaN if none does. */
    private double take(double[] change, Loss loss, double ceiling) {
        int nodes = system.topology.nodes();
        double excess = 1;
        for (int u = 0; u < 2 * nodes; u += 2) {
            excess = Math.max(
                    excess, Math.max(Math.abs(change[u]) / LARGEST_GROWTH, Math.abs(change[u + 1]) / LARGEST_TURN));
        }
        for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
            Equations.advance(state, change, Math.scalb(1 / excess, -halvings), nodes, trial);
            double merit = evaluate(loss, trial);
            if (merit <= ceiling) {
                double[] spare = state;
                state = trial;
                trial = spare;
                return merit;
            }
        }
        evaluate(loss, state);
        return Double.NaN;
    }

    @Override
    public double[] residuals() {
        return r;
    }

    @Override
    public CheckedFactor factor() {
        return steps.factor();
    }
}
