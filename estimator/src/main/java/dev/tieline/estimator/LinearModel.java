package dev.tieline.estimator;

import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Triplets;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The model z = Hx + noise, where each reading's noise is independent and has a known sigma. Immutable. */
public final class LinearModel {
    private final Csr h;
    private final double[] sigmas;
    /** Each state's lower limit, then each one's upper limit; empty without limits. */
    private final double[] limits;

    private final @Nullable AreaSolver solver;

    private LinearModel(Csr h, double[] sigmas, double[] limits, @Nullable AreaSolver solver) {
        this.h = h;
        this.sigmas = sigmas;
        this.limits = limits;
        this.solver = solver;
    }

    /**
     * Creates a model.
     *
     * @param sigmas the standard deviation of each row's reading: 0 for an exact constraint, infinite to ignore the row
     */
    public static LinearModel of(SparseMatrix h, double[] sigmas) {
        Checks.sigmas(sigmas, h.rows());
        Triplets entries = new Triplets(h.rows(), h.columns());
        h.forEachEntry(entries::add);
        return new LinearModel(entries.build(), sigmas.clone(), new double[0], null);
    }

    /** The same model with limits on each state; infinite where there is none. */
    public LinearModel withLimits(double[] lower, double[] upper) {
        Checks.length("lower", lower.length, h.columns());
        Checks.length("upper", upper.length, h.columns());
        for (int s = 0; s < lower.length; s++) {
            Checks.limits("state " + s, lower[s], upper[s]);
        }
        return new LinearModel(
                h,
                sigmas,
                DoubleStream.concat(Arrays.stream(lower), Arrays.stream(upper)).toArray(),
                solver);
    }

    /** The same model, to be solved by the caller's code where it is an area of {@link Solver#ADMM_CLASSIC}. */
    public LinearModel withSolver(AreaSolver own) {
        return new LinearModel(h, sigmas, limits, own);
    }

    @Nullable
    AreaSolver solver() {
        return solver;
    }

    int readings() {
        return sigmas.length;
    }

    /** The values of the rows that follow the readings' rows. */
    double[] constants() {
        return Arrays.stream(limits).filter(Double::isFinite).toArray();
    }

    Rows rows() {
        int[] finite = Ints.where(limits.length, i -> Double.isFinite(limits[i]));
        int entries = h.value().length;
        Csr all = new Csr(
                h.columns(),
                IntStream.concat(Arrays.stream(h.start()), IntStream.rangeClosed(entries + 1, entries + finite.length))
                        .toArray(),
                IntStream.concat(Arrays.stream(h.index()), Arrays.stream(finite).map(i -> i % h.columns()))
                        .toArray(),
                DoubleStream.concat(Arrays.stream(h.value()), Arrays.stream(Doubles.filled(finite.length, 1)))
                        .toArray());
        return Rows.of(
                all,
                Arrays.copyOf(sigmas, all.rows()),
                i -> i < sigmas.length
                        ? Rows.Sense.EXACT
                        : finite[i - sigmas.length] < h.columns() ? Rows.Sense.AT_LEAST : Rows.Sense.AT_MOST);
    }
}
