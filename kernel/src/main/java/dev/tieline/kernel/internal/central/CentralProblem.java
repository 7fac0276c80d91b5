package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.cholesky.Ordering;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.problem.Arrangement;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Equations that are prepared for solving in one place: ordered, analysed and factored once. Safe to share. */
public final class CentralProblem {
    /**
     * A work space for Newton's method in lanes may take this many bytes; a larger grid goes one frame at a time. Where the lanes change no
     * result, those of all threads may also take a share of the heap that leaves room for the grid and its frames.
     */
    private static final long MOST_BYTES = 1L << 29;

    private static final double OF_HEAP = 0.4;

    /** The arrays by row that such a work space has: z, r, u, the weights and the shifts. */
    private static final long ROW_ARRAYS = 5;

    public final Ordering ordering;
    public final Analysis analysis;
    public final Problem problem;
    final FactorCache factors;
    final Observability observability;

    /** Null for a mesh, whose factor needs dense panels. */
    final @Nullable Supplier<LaneSetup> laneSetup;

    /** Steps in lanes meet the balances by themselves; careful ones leave them to multipliers. */
    final Losses inLanes;

    final Losses careful;

    /** Takes over an earlier ordering if these equations fit it. */
    public CentralProblem(Equations equations, Options options, @Nullable Ordering earlier) {
        Csr h = equations.rows().h();
        boolean complex = equations.isLinear() && h.isComplex();
        ordering = earlier != null && earlier.fits(h, complex)
                ? earlier
                : new Ordering(h, complex, new boolean[h.columns()]);
        int[] order = ordering.rowOrder(h, row -> complex ? row % 2 == 1 : equations.isJoined(row));
        Rows rows = equations.rows().select(order);
        Analysis analysed = new Analysis(ordering, rows.h(), complex);
        analysis = analysed;
        Problem arranged = new Problem(
                equations,
                Arrangement.of(
                        equations::isJoined,
                        rows,
                        order,
                        analysis.rowPattern(),
                        analysis.slotOfEachState(),
                        analysis.slots()),
                options);
        problem = arranged;
        FactorCache cache = new FactorCache(
                analysis, rows, equations.isLinear() ? Tolerances.accuracy(options) : Double.POSITIVE_INFINITY);
        factors = cache;
        observability = new Observability(analysis, rows, factors);
        laneSetup =
                LanePlan.suits(analysis) ? new Lazy<>(() -> LaneSetup.of(arranged, analysed, cache.complete)) : null;
        int balances = problem.firm.length == 0 ? 0 : rows.balances().length;
        careful = new Losses(rows, problem.options, new Loss.Constraints(false, problem.firm.length > 0));
        inLanes = balances == 0
                ? careful
                : new Losses(rows, problem.options, new Loss.Constraints(true, problem.firm.length > balances));
    }

    /** The widest loops for Newton's method whose work space fits, once for each of some threads. */
    public Simd lanes(int threads) {
        long bytes = analysis.laneBytes() + ROW_ARRAYS * Double.BYTES * problem.rows.count();
        double room =
                followsFrames() ? 0 : Math.min(OF_HEAP * Runtime.getRuntime().maxMemory() / threads, Lanes.MOST_BYTES);
        return Simd.widest().lanes() * bytes < Math.max(MOST_BYTES, room) ? Simd.widest() : Simd.single();
    }

    /** Whether a frame is best started from the answer to an earlier one. A robust loss of nonlinear equations has no better start. */
    public boolean followsFrames() {
        return problem.equations.followsFrames() || (!problem.equations.isLinear() && problem.options.isRobust());
    }

    /** Whether the cached factor alone may solve frames. */
    public boolean isDirect() {
        return !problem.options.isRobust() && problem.equations.isLinear() && problem.firm.length == 0;
    }

    /** A solver of batches, with these loops for Newton's method. */
    public CentralSolver newSolver(Simd forNewton, Refinement refinement) {
        return new CentralSolver(this, isDirect() ? Simd.widest() : forNewton, forNewton, true, refinement);
    }

    /** A solver of one frame at a time. */
    public CentralSolver newSingleSolver(Refinement refinement) {
        return new CentralSolver(this, Simd.single(), Simd.single(), false, refinement);
    }

    /** What some missing rows leave, with the pins that make the gain of the others regular. It may take a factor of their own. */
    public Coverage pinned(int[] missing) {
        return factors.without(missing, new double[analysis.slots()]).coverage();
    }

    /** That of all rows at the start; not to be changed. */
    public CheckedFactor factor() {
        return factors.complete.factor();
    }
}
