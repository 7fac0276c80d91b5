package dev.tieline.bench;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Rows;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.IntStream;

/** Linear estimation from phasors, beside CHOLMOD and the Java solvers. */
final class PhasorBenchmark {
    /** Some hundreds of megabytes: more than any cache holds. */
    private static final int FRAMES = 512;

    private final MovingLoad load;
    private final String grid;
    private final Case phasors;
    private final Rows rows;
    private final double[][] frames;
    private final double[][] states;
    private final GainFactor factor;
    private final Cholmod cholmod = new Cholmod();

    PhasorBenchmark(Grid source) throws IOException {

        grid = source.name();
        phasors = source.phasors(0);
        rows = phasors.rows();
        load = new MovingLoad(phasors.network());
        frames = load.frames(phasors.meters(), FRAMES, MovingLoad.Bad.NONE, 0);
        states = new double[FRAMES][rows.h().columns()];
        factor = Case.factor(rows);
    }

    void run(boolean brief) throws IOException {
        Cholmod.Report peer = cholmod.run("solve", rows, frames, new double[FRAMES]);
        double[][] others = load.frames(phasors.meters(), 64, MovingLoad.Bad.OTHERS, 0.01);
        huber("Phasors, Huber, other bad meters in each frame", others);
        estimator(peer, brief);
        factorization();
        if (brief) {
            return;
        }
        huber("Phasors, Huber, the same bad meters", load.frames(phasors.meters(), 64, MovingLoad.Bad.SAME, 0.01));
        StateEstimator huber = phasors.estimator(Case.HUBER);
        double clean = Timing.best(3, () -> Case.drain(huber, Arrays.copyOf(frames, 64))) / 64;
        PeerBenchmark.row(grid, "Phasors, Huber, clean", clean, "CHOLMOD, least squares", peer.get("frame"));
        PeerBenchmark.complications(phasors, "Phasors", others);
        batch(peer);
        single(peer);
    }

    private void batch(Cholmod.Report peer) {
        GainFactor second = Case.factor(rows);
        ForkJoinPool pool = new ForkJoinPool(1);
        Runnable halves = () -> {
            ForkJoinTask<?> other = pool.submit(() -> half(second, FRAMES / 2));
            half(factor, 0);
            other.join();
        };
        double[] seconds = Timing.bestOfEach(2, () -> factor.leastSquares(frames, states), halves, this::readAndWrite);
        halves.run();
        pool.shutdown();
        Timing.agree("CHOLMOD", states, peer.states(), 1e-7);
        double ours = seconds[0] / FRAMES;
        String work = "Phasors, WLS, the kernel's states alone";
        PeerBenchmark.row(grid, work, ours, "CHOLMOD", peer.get("frame"));
        for (JavaPeers.Peer java : new JavaPeers(rows, Analysis.of(rows.h())).all()) {
            double[][] found = new double[java.frames()][rows.h().columns()];
            double theirs = Timing.best(1, () -> java.solve(frames, found)) / found.length;
            Timing.agree(java.name(), states, found, java.tolerance());
            PeerBenchmark.row(grid, work, ours, java.name(), theirs);
        }
        PeerBenchmark.row(grid, work, ours, "the limit: only reading and writing", seconds[2] / FRAMES);
        PeerBenchmark.row(grid, "The same on two threads", seconds[1] / FRAMES, "one thread", ours);
    }

    private void estimator(Cholmod.Report peer, boolean brief) {
        StateEstimator one = phasors.estimator(Case.WLS);
        StateEstimator two = phasors.estimator(Case.WLS.withThreads(2));
        Timing.agree("the estimator", Case.voltages(two, frames), peer.states(), 1e-7);
        double[] whole = Timing.bestOfEach(2, () -> Case.drain(one, frames), () -> Case.drain(two, frames));
        PeerBenchmark.row(
                grid,
                "Phasors, WLS with residuals and bad meters",
                whole[0] / FRAMES,
                "CHOLMOD, states alone",
                peer.get("frame"));
        if (!brief) {
            PeerBenchmark.row(grid, "The same on two threads", whole[1] / FRAMES, "one thread", whole[0] / FRAMES);
        }
    }

    private void half(GainFactor own, int from) {
        own.leastSquares(
                Arrays.copyOfRange(frames, from, from + FRAMES / 2),
                Arrays.copyOfRange(states, from, from + FRAMES / 2));
    }

    /** Touches each cache line of each frame, and writes each state. */
    private void readAndWrite() {
        for (int k = 0; k < FRAMES; k++) {
            long bits = 0;
            double[] frame = frames[k];
            for (int i = 0; i < frame.length; i += 8) {
                bits ^= Double.doubleToRawLongBits(frame[i]);
            }
            Arrays.fill(states[k], (double) bits);
        }
    }

    private void single(Cholmod.Report peer) {
        Runnable each = () -> {
            for (int k = 0; k < FRAMES; k++) {
                factor.leastSquares(frames[k], states[k]);
            }
        };
        double ours = Timing.best(2, each) / FRAMES;
        Timing.agree("CHOLMOD", states, peer.states(), 1e-7);
        PeerBenchmark.row(
                grid,
                "One frame, cached factor (" + Timing.allocated(each) / FRAMES + " bytes allocated)",
                ours,
                "CHOLMOD",
                peer.get("single"));
    }

    private void factorization() throws IOException {
        Cholmod.Report peer = cholmod.run("factor", rows, Arrays.copyOf(frames, 1), new double[1]);
        Factoring ours = new Factoring(rows, true);
        double[] seconds = Timing.bestOfEach(3, () -> new Factoring(rows, true), ours::refactor);
        Timing.agree("CHOLMOD", ours.solve(frames[0]), peer.states(), 1e-7);
        PeerBenchmark.row(grid, "Analysis and factor", seconds[0], "CHOLMOD", peer.get("analyse_and_factor"));
        PeerBenchmark.row(grid, "Refactor", seconds[1], "CHOLMOD", peer.get("refactor"));
    }

    /** The peer is told each optimum, and stops the moment that it is near enough. We have to prove it. */
    private void huber(String work, double[][] spoilt) throws IOException {
        StateEstimator estimator = phasors.estimator(Case.HUBER);
        double ours = Timing.best(5, () -> Case.drain(estimator, spoilt)) / spoilt.length;
        double[][] sample = Arrays.copyOf(spoilt, 8);
        double[] targets = Case.estimates(phasors.estimator(Case.HUBER.withTolerance(1e-9)), sample).stream()
                .mapToDouble(optimum -> optimum.objective() * (1 + 1e-4))
                .toArray();
        Cholmod.Report peer = cholmod.run("huber", rows, sample, targets);
        List<GridEstimate> found = Case.estimates(estimator, sample);
        for (int k = 0; k < sample.length; k++) {
            if (!(Math.max(objective(sample[k], found.get(k).voltages()), objective(sample[k], peer.states()[k]))
                    <= targets[k] * (1 + 1e-9))) {
                throw new IllegalStateException("frame " + k + " is not within 1e-4 of the optimum");
            }
        }
        PeerBenchmark.row(grid, work, ours, "thresholding on CHOLMOD", peer.get("frame"));
        MemoryLimit.row(phasors, estimator, spoilt, ours);
    }

    private double objective(double[] frame, double[] state) {
        return IntStream.range(0, frame.length)
                .mapToDouble(
                        i -> Loss.huber(frame[i] * rows.scale()[i] - rows.h().dot(i, state), Case.HUBER.lambda()))
                .sum();
    }
}
