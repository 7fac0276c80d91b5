package dev.tieline.bench;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * Times the default method in a JVM of its own. It uses only what release 0.2.0 has, so it runs on any later one too.
 * It prints the seconds for a frame, and the last frame's objective.
 */
public final class ReleaseDriver {
    private static final double SECONDS = 6;

    /** Beside two busy threads, the compiler takes about six seconds over the areas' code. */
    private static final double SECONDS_BY_AREAS = 15;

    private static final int MILLION_FRAMES = 8;

    private ReleaseDriver() {}

    /** Takes the work ({@code batch}, {@code areas} or {@code tracking}), the threads, and the files of grid, meters and frames. The work {@code million} takes a grid alone, and tiles it. */
    public static void main(String[] arguments) {
        Grid grid = new Grid(arguments[2]);
        Network network = grid.read();
        if (arguments[0].equals("million")) {
            million(Scaling.tiled(network, Scaling.MOST_BUSES, 0.01));
            return;
        }
        Measurements measurements = Measurements.read(Path.of(arguments[3]), network);
        List<double[]> frames = new ArrayList<>();
        try (Frames file = Frames.open(Path.of(arguments[4]), measurements)) {
            file.forEachRemaining(frame -> frames.add(frame.readings()));
        }
        StateEstimator.Builder builder = StateEstimator.builder(network, measurements.meters())
                .settings(Settings.defaults().withThreads(Integer.parseInt(arguments[1])));
        StateEstimator estimator =
                (arguments[0].equals("areas") ? builder.areas(Grid.areas(network)) : builder).prepare();
        double[] objective = new double[1];
        Consumer<GridEstimate> sink =
                estimate -> objective[0] = estimate.status() == Status.OK ? estimate.objective() : Double.NaN;
        if (arguments[0].equals("tracking")) {
            objective[0] = track(builder, frames, network.buses().size());
        } else {
            Table.line(
                    "seconds %e",
                    Timing.best(
                                    arguments[0].equals("areas") ? SECONDS_BY_AREAS : SECONDS,
                                    () -> estimator.estimate(frames.iterator(), sink))
                            / frames.size());
        }
        Table.line("objective %.12e", objective[0]);
    }

    private static void million(Case tiled) {
        StateEstimator estimator = tiled.estimator(Case.HUBER);
        List<double[]> frames = List.of(tiled.frames(MILLION_FRAMES));
        double[] objective = new double[1];
        Runnable batch = () -> estimator.estimate(
                frames.iterator(),
                estimate -> objective[0] = estimate.status() == Status.OK ? estimate.objective() : Double.NaN);
        batch.run();
        Table.line(
                "seconds %e%nobjective %.12e",
                Math.min(Timing.once(batch), Timing.once(batch)) / MILLION_FRAMES, objective[0]);
    }

    private static double track(StateEstimator.Builder builder, List<double[]> frames, int buses) {
        Tracker tracker = builder.tracker();
        double[] voltages = new double[2 * buses];
        boolean[] bad = new boolean[frames.get(0).length];
        latency(frames, frame -> {
            if (!tracker.update(frame, voltages, bad) && tracker.details().status() != Status.OK) {
                throw new IllegalStateException("a frame is not ok");
            }
        });
        return tracker.details().objective();
    }

    /** The 99th percentile in the better of two rounds, after one to warm up; and the bytes that a frame allocates. */
    private static void latency(List<double[]> frames, Consumer<double[]> work) {
        long bytes = 0;
        double best = Double.POSITIVE_INFINITY;
        for (int round = 0; round < 3; round++) {
            double[] seconds = new double[frames.size()];
            bytes = Timing.allocated(() -> {
                for (int k = 0; k < seconds.length; k++) {
                    long start = System.nanoTime();
                    work.accept(frames.get(k));
                    seconds[k] = (System.nanoTime() - start) / 1e9;
                }
            });
            Arrays.sort(seconds);
            best = round == 0 ? best : Math.min(best, seconds[(int) Math.ceil(0.99 * seconds.length) - 1]);
        }
        Table.line("seconds %e%nbytes %d", best, bytes / frames.size());
    }
}
