package dev.tieline.estimator.internal.problem;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.simd.LossLoops;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The loss of each row, as the largest u r - κu²/2 over multipliers u between two bounds. Immutable.
 *
 * <p>With κ = 1 that is Huber's loss, or least squares if the bounds are infinite. With κ = 0 it is an absolute value;
 * infinite bounds then demand r = 0, and one bound of zero makes a limit. A firm reading has a small κ.
 *
 * <p>Where κ is not 1, the solver minimises an augmented Lagrangian instead: Huber's loss with the curvature k, the
 * <em>penalty</em>, of a residual that is shifted by (1/k - κ) times the last multiplier.
 */
public final class Loss {
    /** The penalty that takes a firm row back to the weight of an ordinary one. */
    private static final double SOFT = 1e-4;

    /** The penalty at which an absolute value is evaluated. */
    private static final double SHARP = 1e13;

    private static final double ABSOLUTE_GROWTH = 5;
    private static final double MOST_ABSOLUTE = 1000;

    /** What {@link #firmer} multiplies the firm rows' penalty by. */
    public static final double FIRM_GROWTH = 100;

    public final Method method;

    /** The augmented Lagrangian. */
    public final LossLoops.Clipping clipping;

    /** Null if no row is shifted. */
    public final LossLoops.@Nullable Shifting shifting;

    /** The loss itself, without the constraints. */
    public final LossLoops.Clipping objective;

    /** Whether the loss is quadratic, limits aside. */
    public final boolean isLeastSquares;

    private final Rows rows;
    private final Settings settings;
    private final double[] thresholds;
    private final double firmPenalty;
    private final double absolutePenalty;
    private final Supplier<Loss> soft = new Lazy<>(this::makeSoft);
    private final Supplier<Loss> firmer = new Lazy<>(this::makeFirmer);
    private final Supplier<Loss> sharper = new Lazy<>(this::makeSharper);

    /** The loss that a method starts with: the largest normalised residual test and reweighting start with Huber's. */
    public Loss(Rows rows, Method method, Settings settings, boolean anyFirm) {
        this(
                rows,
                method,
                settings,
                Doubles.filled(
                        rows.count(),
                        method == Method.WLS ? Double.POSITIVE_INFINITY : method == Method.LAV ? 1 : settings.lambda()),
                1,
                1,
                anyFirm || method == Method.LAV);
    }

    private Loss(
            Rows rows,
            Method method,
            Settings settings,
            double[] thresholds,
            double firmPenalty,
            double absolutePenalty,
            boolean shifted) {
        this.rows = rows;
        this.method = method;
        this.settings = settings;
        this.thresholds = thresholds;
        this.firmPenalty = firmPenalty;
        this.absolutePenalty = absolutePenalty;
        int count = rows.count();
        int[] firm = rows.firm();
        isLeastSquares = method == Method.WLS;

        if (!shifted) {
            double[] ones = Doubles.filled(count, 1);
            double[] lower = new double[count];
            Doubles.addScaled(-1, thresholds, lower);
            clipping = new LossLoops.Clipping(lower, thresholds, ones, ones, 0);
            objective = clipping;
            shifting = null;
            return;
        }
        // An absolute value that lets go of zero meets no curvature, so it may go a whole sigma.
        clipping = new LossLoops.Clipping(
                new double[count],
                new double[count],
                new double[count],
                new double[count],
                method == Method.LAV ? 1 : 0);
        objective =
                new LossLoops.Clipping(new double[count], new double[count], new double[count], new double[count], 0);
        shifting = new LossLoops.Shifting(new double[count], new double[count], new double[count]);
        for (int i = 0; i < count; i++) {
            describe(i, shifting, firm.length);
        }
    }

    private void describe(int i, LossLoops.Shifting shifts, int firmRows) {
        double sigma = rows.sigma()[i];
        double kappa = method == Method.LAV ? 0 : sigma * sigma;
        double bound = sigma == 0 ? Double.POSITIVE_INFINITY : thresholds[i] / sigma;
        double penalty = Math.min(1 / kappa, absolutePenalty * (sigma < 1 ? firmPenalty : 1));
        clipping.lower()[i] = rows.sense()[i] == Rows.Sense.AT_LEAST ? 0 : -bound;
        clipping.upper()[i] = rows.sense()[i] == Rows.Sense.AT_MOST ? 0 : bound;
        clipping.penalty()[i] = penalty;
        clipping.compliance()[i] = 1 / penalty;
        shifts.carry()[i] = Math.max(0, 1 / penalty - kappa);
        shifts.strictness()[i] = sigma < 1 ? 1 / Tolerances.violation(settings, rows, i, firmRows) : 0;
        shifts.absolute()[i] = sigma == 1 && method == Method.LAV ? 1 : 0;
        objective.upper()[i] = sigma == 0 ? 0 : bound;
        objective.lower()[i] = -objective.upper()[i];
        objective.penalty()[i] = sigma == 0 ? 1 : kappa == 0 ? SHARP * bound : 1 / kappa;
        objective.compliance()[i] = 1 / objective.penalty()[i];
    }

    /** The same loss with the firm rows weighed like ordinary ones, for a start that is far from meeting them. */
    public Loss soft() {
        return shifting == null ? this : soft.get();
    }

    /** The same loss with a larger penalty on the firm rows. */
    public Loss firmer() {
        return firmer.get();
    }

    /** The same loss with a larger penalty on absolute values, up to a limit. */
    public Loss sharper() {
        return absolutePenalty < MOST_ABSOLUTE && method == Method.LAV ? sharper.get() : this;
    }

    private Loss makeSoft() {
        return new Loss(rows, method, settings, thresholds, SOFT, absolutePenalty, true);
    }

    private Loss makeFirmer() {
        return new Loss(rows, method, settings, thresholds, FIRM_GROWTH * firmPenalty, absolutePenalty, true);
    }

    private Loss makeSharper() {
        return new Loss(rows, method, settings, thresholds, firmPenalty, ABSOLUTE_GROWTH * absolutePenalty, true);
    }

    /** A copy in which some readings have only a share of their threshold. */
    public Loss discounting(int[] readings, double share) {
        double[] lowered = thresholds.clone();
        for (int i : readings) {
            lowered[i] *= share;
        }
        return new Loss(rows, method, settings, lowered, firmPenalty, absolutePenalty, shifting != null);
    }

    /** Huber's loss of one residual. */
    public static double huber(double residual, double threshold) {
        double size = Math.abs(residual);
        return size <= threshold ? size * size / 2 : threshold * (size - threshold / 2);
    }
}
