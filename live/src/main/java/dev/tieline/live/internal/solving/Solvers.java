package dev.tieline.live.internal.solving;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Measurements;
import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads that estimate, each with a tracker of its own. There are at least two, so that a slow frame leaves one for the next. */
public final class Solvers {
    private static final int MOST_THREADS = 8;

    /** Java compiles the solver while it runs, and the first frames would be too slow. So some are simulated beforehand, up to this many or this long. */
    private static final int REHEARSED = 400;

    private static final long REHEARSAL = 4 * Times.SECOND;

    private final Measurements measurements;
    private final Schedule schedule;
    private final Consumer<String> warnings;
    private final AtomicBoolean hasFailed = new AtomicBoolean();

    /**
     * Rehearses, and starts the threads.
     *
     * @param blank a frame with the controls that hold at first
     * @param rehearsed gets the estimates of the rehearsal, so that what follows is compiled too
     */
    public Solvers(
            Tracker tracker,
            Measurements measurements,
            double[] blank,
            int threads,
            Consumer<GridEstimate> rehearsed,
            Outcomes outcomes,
            Consumer<String> warnings) {
        this.measurements = measurements;
        this.warnings = warnings;
        List<Solver> solvers = IntStream.range(0, Math.max(2, Math.min(MOST_THREADS, threads)))
                .mapToObj(number -> new Solver(number, number == 0 ? tracker : tracker.fork()))
                .toList();
        long usual = rehearse(solvers, blank, rehearsed);
        schedule = new Schedule(
                solvers.size(),
                measurements.meters().size(),
                Solved.capacity(measurements),
                blank,
                usual,
                Times::elapsed,
                outcomes);
        for (Solver solver : solvers) {
            Thread thread = new Thread(() -> solver.work(schedule), "tieline-solver-" + solver.number);
            thread.setDaemon(true);
            thread.start();
        }
    }

    /** Returns the least time of a frame. */
    private long rehearse(List<Solver> solvers, double[] blank, Consumer<GridEstimate> rehearsed) {
        Topology topology = new Topology(measurements.network());
        Simulation simulation = new Simulation(
                topology, PowerFlow.operatingPoint(topology, warning -> {}), measurements.meters(), 0, 1);
        simulation.inTheField();
        long start = Times.elapsed();
        long least = Long.MAX_VALUE;
        for (int k = 0; k < solvers.size() || (k < REHEARSED && Times.elapsed() - start < REHEARSAL); k++) {
            double[] frame = blank.clone();
            System.arraycopy(
                    simulation.nextFrame(), 0, frame, 0, measurements.meters().size());
            Solved solved =
                    solvers.get(k % solvers.size()).solve(new Gathered(0, new Rate(1), 0, 0, Times.elapsed(), frame));
            least = Math.min(least, solved.latency());
            rehearsed.accept(solved.estimate());
        }
        return least;
    }

    public void add(Gathered frame) {
        schedule.add(frame);
    }

    /** To be called every few milliseconds. */
    public void tick() {
        schedule.advance();
    }

    /** Waits until every frame has had its outcome. The threads then end. */
    public void finish() throws InterruptedException {
        schedule.awaitEnd();
    }

    private final class Solver {
        private final int number;
        private final double[] voltages =
                new double[2 * measurements.network().buses().size()];
        private final boolean[] bad = new boolean[measurements.meters().size()];
        private Tracker tracker;

        Solver(int number, Tracker tracker) {
            this.number = number;
            this.tracker = tracker;
        }

        Solved solve(Gathered frame) {
            long begin = Times.elapsed();
            tracker.update(frame.readings(), voltages, bad);
            long tracking = Times.elapsed() - begin;
            GridEstimate estimate = tracker.details();
            return new Solved(frame, estimate, Times.elapsed() - frame.arrival(), tracking);
        }

        void work(Schedule jobs) {
            try {
                for (Schedule.Job job = jobs.take(number); job != null; job = jobs.take(number)) {
                    jobs.finish(number, attempt(job.frame));
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }

        /** A frame that is cut short may leave its tracker halfway, so the next gets another. */
        private @Nullable Solved attempt(Gathered frame) {
            try {
                return solve(frame);
            } catch (RuntimeException | OutOfMemoryError e) {
                if (!(e instanceof CancellationException) && !hasFailed.getAndSet(true)) {
                    warnings.accept("the estimate of " + Times.label(frame.time()) + " failed (" + e
                            + "). Such frames are skipped.");
                }
                Thread.interrupted();
                tracker = tracker.fork();
                return null;
            }
        }
    }
}
