package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.problem.Arrangement;
import dev.tieline.estimator.internal.problem.Equations;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Equations as a solver holds them, with the losses of its settings. Immutable. */
public final class Problem {
    public final Equations equations;
    public final Arrangement arrangement;
    public final Settings settings;

    /** In the solver's order. */
    public final Rows rows;

    /** For each place in a frame, its row, and what whitens it. */
    public final int[] rowOf;

    public final double[] frameScale;

    /** The rows that never count, and those that are met by multipliers. */
    public final int[] silent;

    public final int[] firm;

    public final boolean hasLimits;

    /** Whether some host has firm rows. */
    final boolean anyFirm;

    /** Two values for each entry of the pattern. */
    final double[] entries;

    /** The first guess, by slot. */
    final double[] start;

    /** The length of each whitened row. */
    final double[] length;

    /** The least of those, and the length of the error that rounding leaves in all residuals together. */
    final double shortest;

    final double noise;

    final @Nullable Function<Simd, Evaluation> nonlinear;
    final Supplier<Loss> leastSquares;
    final Supplier<Loss> robust;

    /** {@code shifted} says that some host has firm rows, so that all must take the same steps of the multipliers. */
    public Problem(Equations equations, Arrangement arrangement, Settings settings, boolean shifted) {
        this.equations = equations;
        this.arrangement = arrangement;
        this.settings = settings;
        anyFirm = shifted;
        Rows arranged = arrangement.rows();
        rows = arranged;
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
        leastSquares = new Lazy<>(() -> new Loss(arranged, Method.WLS, settings, shifted));
        robust = new Lazy<>(() -> new Loss(arranged, settings.method(), settings, shifted));
    }

    public int states() {
        return arrangement.slot().length;
    }
}
