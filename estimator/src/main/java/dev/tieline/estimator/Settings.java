package dev.tieline.estimator;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.problem.Options;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How to estimate. Immutable: each {@code with} method returns a changed copy. */
public final class Settings {
    private static final class Values implements Cloneable {
        Method method = Method.HUBER;

        @Nullable
        Solver solver;

        double lambda = Options.DEFAULTS.lambda();
        double penalty = 1e4;
        double tolerance = Options.DEFAULTS.tolerance();

        @Nullable
        Double badThreshold;

        int maxIterations = Options.DEFAULTS.maxIterations();
        int threads = Runtime.getRuntime().availableProcessors();

        @Nullable
        ForkJoinPool pool;

        Values copy() {
            try {
                return (Values) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    private final Values values;

    private Settings(Values values) {
        this.values = values;
    }

    private Settings with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new Settings(copy);
    }

    /** Huber's estimator, with the defaults that each {@code with} method states. */
    public static Settings defaults() {
        return new Settings(new Values());
    }

    /** Default {@link Method#HUBER}. */
    public Settings withMethod(Method method) {
        return with(v -> v.method = Objects.requireNonNull(method));
    }

    /** By default, {@link Solver#CENTRAL} without areas and {@link Solver#ADMM} with them. */
    public Settings withSolver(Solver solver) {
        return with(v -> v.solver = Objects.requireNonNull(solver));
    }

    /** Huber's threshold, in sigmas. Default 1.34, which keeps 95% of the efficiency of least squares. */
    public Settings withLambda(double lambda) {
        return with(v -> v.lambda = Checks.positive("lambda", lambda));
    }

    /** The c of {@link Solver#ADMM_CLASSIC}. Default 1e4, the paper's. */
    public Settings withPenalty(double penalty) {
        return with(v -> v.penalty = Checks.positive("the penalty", penalty));
    }

    /**
     * Default 1e-6. Least squares stops when the error in each state is estimated to be below this. The robust methods
     * stop when the objective is within 100 times this of its minimum, relatively; {@link Method#LAV} goes on to half of this.
     */
    public Settings withTolerance(double tolerance) {
        return with(v -> v.tolerance = Checks.positive("the tolerance", tolerance));
    }

    /** A reading whose residual exceeds this many sigmas is judged bad. Default 4; for {@link Method#LNR}, which normalises residuals, 3. */
    public Settings withBadThreshold(double sigmas) {
        return with(v -> v.badThreshold = Checks.positive("the bad-data threshold", sigmas));
    }

    /** Default 2000. At the limit, the last iterate is returned as {@link Status#NOT_CONVERGED}. */
    public Settings withMaxIterations(int iterations) {
        Checks.positive("the iteration limit", iterations);
        return with(v -> v.maxIterations = iterations);
    }

    /** Default: all cores. Threads last for one call, and results do not depend on their number. */
    public Settings withThreads(int threads) {
        Checks.positive("the number of threads", threads);
        return with(v -> {
            v.threads = Math.min(threads, 1024);
            v.pool = null;
        });
    }

    /** Works on the caller's pool, which is never shut down, in place of threads of its own. */
    public Settings withPool(ForkJoinPool pool) {
        return with(v -> {
            v.threads = pool.getParallelism();
            v.pool = pool;
        });
    }

    /** See {@link #withMethod}. */
    public Method method() {
        return values.method;
    }

    /** See {@link #withSolver}; empty unless one was chosen. */
    public Optional<Solver> solver() {
        return Optional.ofNullable(values.solver);
    }

    /** See {@link #withLambda}. */
    public double lambda() {
        return values.lambda;
    }

    /** See {@link #withPenalty}. */
    public double penalty() {
        return values.penalty;
    }

    /** See {@link #withTolerance}. */
    public double tolerance() {
        return values.tolerance;
    }

    /** See {@link #withBadThreshold}. */
    public double badThreshold() {
        return Objects.requireNonNullElse(
                values.badThreshold, values.method == Method.LNR ? 3.0 : Options.DEFAULTS.badThreshold());
    }

    /** See {@link #withMaxIterations}. */
    public int maxIterations() {
        return values.maxIterations;
    }

    /** See {@link #withThreads}. */
    public int threads() {
        return values.threads;
    }

    /** See {@link #withPool}. */
    public Optional<ForkJoinPool> pool() {
        return Optional.ofNullable(values.pool);
    }
}
