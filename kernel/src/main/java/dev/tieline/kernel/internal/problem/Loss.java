package dev.tieline.kernel.internal.problem;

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
 * <em>penalty</em>, of a residual that is shifted by (1/k - κ) times the last multiplier. A balance that each step meets exactly
 * needs no shift.
 */
public final class Loss {
    /** The penalty that takes a firm row back to the weight of an ordinary one: see {@link Firmness}. */
    public static final double SOFT = 1e-4;

    /** What {@link #firmer} multiplies the firm rows' penalty by: two more digits a step. */
    public static final double FIRM_GROWTH = 100;

    /** The penalty at which an absolute value is evaluated: its corner is then rounded off within rounding. */
    private static final double SHARP = 1e13;

    /** The penalty on absolute values grows by this factor, up to a limit that leaves the gain three of its digits less. */
    private static final double ABSOLUTE_GROWTH = 5;

    private static final double MOST_ABSOLUTE = 1000;

    /** A reading is seldom more sigmas from zero than this, as a sigma is about 1% of a meter's range. */
    private static final double WIDE = 100;

    public final Options.Norm norm;

    /** The augmented Lagrangian. */
    public final LossLoops.Clipping clipping;

    /** Null if no row is shifted. */
    public final LossLoops.@Nullable Shifting shifting;

    /** The loss itself, without the constraints. */
    public final LossLoops.Clipping objective;

    private final Rows rows;
    private final Options options;
    private final Constraints constraints;
    private final double[] thresholds;
    private final double firmPenalty;
    private final double absolutePenalty;
    private final Supplier<Loss> soft = new Lazy<>(this::makeSoft);
    private final Supplier<Loss> wide = new Lazy<>(this::makeWide);
    private final Supplier<Loss> firmer = new Lazy<>(this::makeFirmer);
    private final Supplier<Loss> sharper = new Lazy<>(this::makeSharper);

    /**
     * How firm rows are met.
     *
     * @param exactBalances whether each step meets the balances exactly
     * @param byMultipliers whether any row, on any host, is left to the method of multipliers
     * @param penalty the share of its weight that such a row begins with
     */
    public record Constraints(boolean exactBalances, boolean byMultipliers, double penalty) {
        public Constraints(boolean exactBalances, boolean byMultipliers) {
            this(exactBalances, byMultipliers, 1);
        }
    }

    public Loss(Rows rows, Options.Norm norm, Options options, Constraints constraints) {
        this(
                rows,
                norm,
                options,
                constraints,
                Doubles.filled(rows.count(), threshold(norm, options)),
                constraints.penalty,
                1);
    }

    private static double threshold(Options.Norm norm, Options options) {
        return switch (norm) {
            case SQUARES -> Double.POSITIVE_INFINITY;
            case HUBER -> options.lambda();
            case ABSOLUTE -> 1;
        };
    }

    private Loss(
            Rows rows,
            Options.Norm norm,
            Options options,
            Constraints constraints,
            double[] thresholds,
            double firmPenalty,
            double absolutePenalty) {
        this.rows = rows;
        this.norm = norm;
        this.options = options;
        this.constraints = constraints;
        this.thresholds = thresholds;
        this.firmPenalty = firmPenalty;
        this.absolutePenalty = absolutePenalty;
        int count = rows.count();
        int firmRows = rows.firm().length;
        boolean shifted = constraints.byMultipliers || isAbsolute();
        // An absolute value that lets go of zero meets no curvature, so it may go a whole sigma.
        clipping = isAbsolute() ? blank(count, 1, 0) : blank(count, options.reach(), options.reach());
        objective = shifted ? blank(count, 0, 0) : clipping;
        shifting = shifted ? new LossLoops.Shifting(new double[count], new double[count], new double[count]) : null;
        for (int i = 0; i < count; i++) {
            describe(i, firmRows);
        }
    }

    private static LossLoops.Clipping blank(int rows, double reach, double taper) {
        return new LossLoops.Clipping(
                new double[rows], new double[rows], new double[rows], new double[rows], reach, taper);
    }

    private void describe(int i, int firmRows) {
        double sigma = rows.sigma()[i];
        double kappa = isAbsolute() ? 0 : sigma * sigma;
        double bound = sigma == 0 ? Double.POSITIVE_INFINITY : thresholds[i] / sigma;
        boolean metByStep = constraints.exactBalances && rows.sense()[i] == Rows.Sense.BALANCE;
        double penalty = metByStep ? SOFT : Math.min(1 / kappa, absolutePenalty * (sigma < 1 ? firmPenalty : 1));
        clipping.lower()[i] = rows.sense()[i] == Rows.Sense.AT_LEAST ? 0 : -bound;
        clipping.upper()[i] = rows.sense()[i] == Rows.Sense.AT_MOST ? 0 : bound;
        clipping.penalty()[i] = penalty;
        clipping.compliance()[i] = 1 / penalty;
        if (shifting == null) {
            return;
        }
        shifting.carry()[i] = metByStep ? 0 : Math.max(0, 1 / penalty - kappa);
        shifting.strictness()[i] = sigma < 1 ? 1 / Tolerances.violation(options, rows, i, firmRows) : 0;
        shifting.absolute()[i] = sigma == 1 && isAbsolute() ? 1 : 0;
        objective.upper()[i] = sigma == 0 ? 0 : bound;
        objective.lower()[i] = -objective.upper()[i];
        objective.penalty()[i] = sigma == 0 ? 1 : kappa == 0 ? SHARP * bound : 1 / kappa;
        objective.compliance()[i] = 1 / objective.penalty()[i];
    }

    /** Whether the loss is quadratic, limits aside. */
    public boolean isLeastSquares() {
        return norm == Options.Norm.SQUARES;
    }

    public boolean isAbsolute() {
        return norm == Options.Norm.ABSOLUTE;
    }

    /** The same loss with the firm rows weighed like ordinary ones, for a start that is far from meeting them. */
    public Loss soft() {
        return shifting == null ? this : soft.get();
    }

    /** The soft loss for a start from which most residuals are large: least squares for those, and still bounded for an impossible one. */
    public Loss wide() {
        return wide.get();
    }

    private Loss makeWide() {
        return new Loss(rows, Options.Norm.HUBER, options, constraints, Doubles.filled(rows.count(), WIDE), SOFT, 1);
    }

    /** The same loss with a larger penalty on the firm rows. */
    public Loss firmer() {
        return firmer.get();
    }

    /** The same loss with a larger penalty on absolute values, up to a limit. */
    public Loss sharper() {
        return absolutePenalty < MOST_ABSOLUTE && isAbsolute() ? sharper.get() : this;
    }

    private Loss makeSoft() {
        return new Loss(rows, norm, options, constraints, thresholds, SOFT, absolutePenalty);
    }

    private Loss makeFirmer() {
        return new Loss(rows, norm, options, constraints, thresholds, FIRM_GROWTH * firmPenalty, absolutePenalty);
    }

    private Loss makeSharper() {
        return new Loss(rows, norm, options, constraints, thresholds, firmPenalty, ABSOLUTE_GROWTH * absolutePenalty);
    }

    /** A copy in which some readings have only a share of their threshold. */
    public Loss discounting(int[] readings, double share) {
        double[] lowered = thresholds.clone();
        for (int i : readings) {
            lowered[i] *= share;
        }
        return new Loss(rows, norm, options, constraints, lowered, firmPenalty, absolutePenalty);
    }

    /** Huber's loss of one residual. */
    public static double huber(double residual, double threshold) {
        double size = Math.abs(residual);
        return size <= threshold ? size * size / 2 : threshold * (size - threshold / 2);
    }
}
