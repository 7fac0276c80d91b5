package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.problem.Arrangement;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Equations as a solver holds them. Immutable. */
public final class Problem {
    /**
     * Linear equations start from their least squares, which shares each error among the readings that could have it. Nonlinear ones start
     * from another frame, so the whole of a spike, some tens of sigmas, may still have to slide from one such reading to the other.
     */
    private static final double REACH = 20;

    public final Equations equations;
    public final Arrangement arrangement;
    public final Options options;

    /** In the solver's order. */
    public final Rows rows;

    /** For each place in a frame, its row, and what whitens it. */
    public final int[] rowOf;

    public final double[] frameScale;

    /** The rows that never count, and the firm ones. */
    public final int[] silent;

    public final int[] firm;

    public final boolean hasLimits;

    /** Two values for each entry of the pattern. */
    public final double[] entries;

    /** The first guess, by slot. */
    public final double[] start;

    /** The length of each whitened row. */
    public final double[] length;

    /** The least of those, and the length of the error that rounding leaves in all residuals together. */
    final double shortest;

    final double noise;

    public final @Nullable Function<Simd, Evaluation> nonlinear;

    public Problem(Equations equations, Arrangement arrangement, Options options) {
        this.equations = equations;
        this.arrangement = arrangement;
        this.options = equations.isLinear() ? options : options.withReach(REACH);
        rows = arrangement.rows();
        rowOf = Ints.inverse(arrangement.source());
        frameScale = equations.rows().scale();
        silent = rows.silent();
        firm = rows.firm();
        hasLimits = Arrays.stream(firm).anyMatch(rows::isLimit);
        entries = new double[2 * arrangement.pattern().block().length];
        arrangement.pattern().arrange(rows.h().value(), entries);
        start = new double[arrangement.slots()];
        for (int s = 0; s < arrangement.slot().length; s++) {
            start[arrangement.slot()[s]] = equations.start()[s];
        }
        length = new double[rows.count()];
        double least = Double.POSITIVE_INFINITY;
        double squares = 0;
        for (int i = 0; i < length.length; i++) {
            length[i] = rows.h().norm(i);
            least = Math.min(least, length[i]);
            squares += length[i] * length[i];
        }
        shortest = least;
        noise = Tolerances.ROUNDING * Math.sqrt(squares);
        nonlinear = equations.nonlinear(arrangement);
    }

    public int states() {
        return arrangement.slot().length;
    }

    /** {@link Equations#missingWeights} in the solver's order. */
    public double @Nullable [] missingWeights() {
        double[] weights = equations.missingWeights();
        return weights == null ? null : Doubles.select(weights, arrangement.source());
    }
}
