package dev.tieline.estimator.internal.problem;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A linear model, whitened.
 *
 * @param h the matrix, each row times its scale
 * @param scale what turns each reading into sigmas; for a constraint, a moderate weight; negative for an upper limit
 * @param isFixed false if other values will come in the same pattern
 * @param solver the caller's own solver of these rows, if any
 */
public record Rows(
        Csr h,
        double[] scale,
        Sense[] sense,
        boolean isFixed,
        @Nullable AreaSolver solver) {
    /** What a row's value says of its product with the state. */
    public enum Sense {
        MEASURED,
        EXACT,
        AT_LEAST,
        AT_MOST
    }

    /** A constraint is scaled to this many times a usual reading. Multipliers, not the weight, make it exact. */
    private static final double FIRMNESS = 10;

    /** Whitens a matrix. A sigma of 0 makes a row exact, or a limit if its sense says so. */
    public static Rows of(Csr h, double[] sigmas, IntFunction<Sense> senseOfExact) {
        double[] scale = new double[sigmas.length];
        Sense[] sense = new Sense[sigmas.length];
        Arrays.setAll(scale, i -> 1 / sigmas[i]);
        Arrays.setAll(sense, i -> sigmas[i] > 0 ? Sense.MEASURED : senseOfExact.apply(i));
        int[] hard =
                IntStream.range(0, sigmas.length).filter(i -> sigmas[i] == 0).toArray();
        if (hard.length > 0) {
            double usualScale = median(Arrays.stream(scale));
            double usualLength = median(IntStream.range(0, scale.length).mapToDouble(i -> scale[i] * h.norm(i)));
            for (int i : hard) {
                double size = FIRMNESS * (h.norm(i) > 0 ? Math.max(usualScale, usualLength / h.norm(i)) : usualScale);
                scale[i] = sense[i] == Sense.AT_MOST ? -size : size;
            }
        }
        return new Rows(h.scaleRows(scale), scale, sense, true, null);
    }

    private static double median(DoubleStream values) {
        double[] sorted = values.filter(value -> value > 0 && value < Double.POSITIVE_INFINITY)
                .sorted()
                .toArray();
        return sorted.length == 0 ? 100 : sorted[sorted.length / 2];
    }

    public int count() {
        return scale.length;
    }

    public boolean isLimit(int row) {
        return sense[row] == Sense.AT_LEAST || sense[row] == Sense.AT_MOST;
    }

    public boolean hasConstraints() {
        return Arrays.stream(sense).anyMatch(kind -> kind != Sense.MEASURED);
    }

    /** The verdict on a reading whose whitened residual is known. */
    public BadReading bad(int row, int index, double value, double residual, List<Integer> rivals) {
        return new BadReading(index, value, value - residual / scale[row], residual, rivals);
    }

    /** The same rows with other columns. */
    public Rows with(Csr whitened) {
        return new Rows(whitened, scale, sense, isFixed, solver);
    }

    public Rows with(AreaSolver own) {
        return new Rows(h, scale, sense, isFixed, own);
    }

    /** The same rows as the pattern of a Jacobian, whose values change in place and whose readings come whitened. */
    public Rows asJacobian() {
        return new Rows(h, Doubles.filled(count(), 1), sense, false, null);
    }

    /** The loss that a method starts with; rows of infinite sigma are left out. */
    public Loss loss(Method method, double lambda) {
        Loss loss = new Loss(new double[count()], new double[count()], new double[count()]);
        double limit =
                switch (method) {
                    case WLS, LNR -> Double.POSITIVE_INFINITY;
                    case HUBER, REWEIGHTED -> lambda;
                    case LAV -> 1;
                };
        for (int i = 0; i < scale.length; i++) {
            boolean measured = sense[i] == Sense.MEASURED;
            loss.kappa()[i] = measured && method != Method.LAV ? 1 : 0;
            loss.upper()[i] = scale[i] == 0 ? 0 : measured ? limit : Double.POSITIVE_INFINITY;
            loss.lower()[i] = isLimit(i) ? 0 : -loss.upper()[i];
        }
        return loss;
    }
}
