package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.StateEstimator;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.Thresholds;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** JMH for each step of the kernel, and for whole estimates. Batch scores are for one frame. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up.
public class KernelBenchmarks {
    private static final int BATCH = 128;

    /** A case file or a built-in grid; if empty, the usual one. */
    @Param("")
    public String grid;

    private Rows rows;
    private BlockMatrix h;
    private Factor factor;
    private GainFactor cached;
    private double[] weights;
    private double[] diagonal;
    private double[] outliers;
    private double[][] frames;
    private double[][] states;
    private StateEstimator wls;
    private StateEstimator huber;

    /** For JMH. */
    public KernelBenchmarks() {}

    @Setup
    public void load() {
        Case loaded = Grid.one(grid.isEmpty() ? List.of() : List.of(grid)).phasors(0.01);
        rows = loaded.rows();
        h = new BlockMatrix(Analysis.of(rows.h()), rows.h().value());
        factor = new Factor(h.analysis());
        cached = Case.factor(rows);
        weights = Doubles.filled(rows.count(), 1);
        diagonal = new double[h.analysis().slots()];
        outliers = new double[rows.count()];
        frames = loaded.frames(BATCH);
        states = new double[BATCH][rows.h().columns()];
        wls = loaded.estimator(Settings.defaults().withMethod(Method.WLS).withThreads(1));
        huber = loaded.estimator(Settings.defaults().withThreads(1));
    }

    @Benchmark
    public Object analysis() {
        return Analysis.of(rows.h());
    }

    @Benchmark
    public void factor() {
        factor.compute(h, weights, diagonal);
    }

    @Benchmark
    public void solveOne() {
        cached.leastSquares(frames[0], states[0]);
    }

    @Benchmark
    @OperationsPerInvocation(BATCH)
    public void solveBatch() {
        cached.leastSquares(frames, states);
    }

    @Benchmark
    public void threshold() {
        Thresholds.soft(frames[0], 1.34, outliers);
    }

    @Benchmark
    @OperationsPerInvocation(BATCH)
    public void estimateWls(org.openjdk.jmh.infra.Blackhole sink) {
        wls.estimate(Arrays.asList(frames).iterator(), sink::consume);
    }

    @Benchmark
    @OperationsPerInvocation(BATCH)
    public void estimateHuber(org.openjdk.jmh.infra.Blackhole sink) {
        huber.estimate(Arrays.asList(frames).iterator(), sink::consume);
    }
}
