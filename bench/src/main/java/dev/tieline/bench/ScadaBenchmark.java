package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.FieldJob;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Gauss-Newton from SCADA beside power-grid-model's Newton-Raphson, through {@code pgm_driver.py}. */
final class ScadaBenchmark {
    private static final int FRAMES = 130;
    /** The peer takes as long for each frame of a batch, however many there are. */
    private static final int PEER_FRAMES = 32;

    private ScadaBenchmark() {}

    static void run(Grid source, boolean brief) throws IOException {
        String grid = source.name();
        Case scada = source.scada(0);
        MovingLoad load = new MovingLoad(scada.network());
        double[][] frames = load.frames(scada.meters(), FRAMES, MovingLoad.Bad.NONE, 0);
        double[][] spoilt = load.frames(scada.meters(), FRAMES / 2, MovingLoad.Bad.OTHERS, 0.01);
        StateEstimator huber = scada.estimator(Case.HUBER);
        PeerBenchmark.requireOptimal(scada, spoilt);
        double robust = Timing.best(8, () -> Case.drain(huber, spoilt)) / spoilt.length;
        StateEstimator estimator = scada.estimator(Case.WLS);
        double[] seconds = Timing.bestOfEach(
                4, () -> scada.estimator(Case.WLS).estimate(frames[0]), () -> Case.drain(estimator, frames));
        StateEstimator tight = scada.estimator(Case.WLS.withTolerance(1e-10));
        double[][] exact = Arrays.stream(frames, 0, PEER_FRAMES)
                .map(frame -> tight.estimate(frame).voltages())
                .toArray(double[][]::new);
        Timing.agree("a tight tolerance", Case.voltages(estimator, frames), exact, 1e-6);
        Timing.agree(
                "a tight tolerance",
                new double[][] {estimator.estimate(frames[0]).voltages()},
                Arrays.copyOf(exact, 1),
                1e-6);
        Map<String, Double> peer = PowerGridModel.steady(scada, Arrays.copyOf(frames, PEER_FRAMES), exact, !brief);
        String name = peer.isEmpty() ? "power-grid-model is not installed" : "power-grid-model";
        double newton = peer.getOrDefault("frame", Double.NaN);
        PeerBenchmark.row(grid, "SCADA, Huber, other bad meters in each frame", robust, name + ", plain WLS", newton);
        MemoryLimit.row(scada, huber, spoilt, robust);

        PeerBenchmark.row(grid, "SCADA, WLS, one cold frame", seconds[0], name, peer.getOrDefault("cold", Double.NaN));
        PeerBenchmark.row(grid, "SCADA, WLS", seconds[1] / FRAMES, name, newton);
        if (brief) {
            return;
        }
        PeerBenchmark.complications(scada, "SCADA", spoilt);
        String linear = peer.containsKey("linear")
                ? Chart.format(
                        "its iterative-linear method, %.0e pu off", peer.getOrDefault("linear_error", Double.NaN))
                : "its iterative-linear method, which gave no answer";
        PeerBenchmark.row(grid, "SCADA, WLS", seconds[1] / FRAMES, linear, peer.getOrDefault("linear", Double.NaN));
    }

    /** The default method on the field job, with zero injections. */
    static void field(Grid source) throws IOException {
        Network network = source.read();
        FieldJob job = FieldJob.of(network, FieldJob.Kind.SCADA, FRAMES, 1).orElseThrow();
        ChangingJob fixed = new ChangingJob(network, job.meters(), List.of(), job.frames(), job.frames());
        StateEstimator huber = fixed.builder(network, Case.HUBER).prepare();
        FieldBenchmark.check(network, job, Case.estimates(huber, job.frames()));
        double ours =
                Timing.best(5, () -> huber.estimate(Arrays.asList(job.frames()).iterator(), estimate -> {})) / FRAMES;
        PeerBenchmark.row(
                source.name(),
                "Field scada, Huber, zero injections",
                ours,
                "power-grid-model, plain WLS, if it is installed and solves the job",
                PowerGridModel.changing(fixed));
        MemoryLimit.row(new Case(source.name(), network, job.meters(), job.frames()[0]), huber, job.frames(), ours);
    }
}
