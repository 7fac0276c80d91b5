package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.cholesky.Jacobian;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.simd.Mask;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state of Newton's method for one frame a lane, and its passes over the rows and the states. Each pass works on parts
 * that may run side by side, and adds their sums in order. It allocates nothing, and has one owner.
 */
public final class Iterate {
    private static final int STATE_PART = 4096;

    /** The states and the step, by slot. */
    public final Lanes x;

    public final Lanes step;

    /** The whitened readings, by row. */
    public final Lanes z;

    /** The residuals, by row; zero where a reading is missing. While a loss has shifts, they include them. */
    public final Lanes r;

    /** Each row's ψ while a step is solved for, and its multiplier u between steps. */
    public final Lanes u;

    public final Lanes weights;
    public final Jacobian jacobian;
    public final @Nullable Evaluation evaluation;

    /** By lane: the share of each multiplier to trust. */
    final Lanes trust;

    /** By lane: the step's length, and 1 to take it in polar form. */
    final Lanes path;

    private final Problem problem;

    private final Mask missing;
    private final Lanes before;
    private final boolean curved;
    private final Simd simd;
    private final double[] polar;
    private final double[] ones;
    private final int[] parts;
    private final Lanes[] scratch;
    private final Lanes[] rowSums;
    private final Lanes[] stateSums;
    private final Supplier<Lanes> shifts;
    private Loss loss;
    private boolean withShifts;
    private double @Nullable [] bend;
    private Parallel parallel = Parallel.SEQUENTIAL;

    private final IntConsumer evaluating = this::evaluatePart;
    private final IntConsumer shifting = this::shiftPart;
    private final IntConsumer weighing = this::weighPart;
    private final IntConsumer probing = this::probePart;
    private final IntConsumer scoring = this::scorePart;
    private final IntConsumer measuring = this::measurePart;
    private final IntConsumer advancing = this::advancePart;

    /** Called from one place, so that each is compiled on its own: see {@link Stretches#forEach}. */
    private final Loop[] probeLoops = {
        this::multiply, this::multipliers, slopes(0.25, LossLoops.SLOPE + 1), slopes(1, LossLoops.SLOPE + 3)
    };

    private interface Loop {
        void run(int part, int from, int to);
    }

    Iterate(Problem problem, Readings readings, Lanes x, Lanes r) {
        this.problem = problem;
        z = readings.z;
        missing = readings.mask;
        this.x = x;
        this.r = r;
        Simd loops = z.simd();
        simd = loops;
        step = simd.allocate(x.length());
        before = simd.allocate(x.length());
        u = simd.allocate(r.length());
        weights = simd.allocate(r.length());
        shifts = new Lazy<>(() -> loops.allocate(r.length()));
        trust = simd.allocate(1);
        path = simd.allocate(2);
        ones = Doubles.filled(simd.lanes(), 1);
        evaluation = problem.nonlinear == null ? null : problem.nonlinear.apply(simd);
        jacobian = new Jacobian(simd, problem.arrangement.pattern(), problem.entries, evaluation != null);
        polar = evaluation == null ? new double[x.length() / 2] : evaluation.polar();
        curved = Doubles.largest(polar) > 0;
        parts = simd.lanes() == 1 ? problem.arrangement.parts() : new int[] {0, r.length()};
        scratch = Stream.generate(() -> Stretches.scratch(loops, 1))
                .limit(parts.length - 1L)
                .toArray(Lanes[]::new);
        rowSums = Stream.generate(() -> loops.allocate(LossLoops.SUMS))
                .limit(parts.length - 1L)
                .toArray(Lanes[]::new);
        stateSums = Stream.generate(() -> loops.allocate(3))
                .limit(polar.length / STATE_PART + 1L)
                .toArray(Lanes[]::new);
        loss = problem.settings.method() == Method.WLS ? problem.leastSquares.get() : problem.robust.get();
    }

    void use(Parallel threads) {
        parallel = threads;
    }

    /** Takes another loss. Its shifts, if it has any, are then still those of the last. */
    void use(Loss next) {
        loss = next;
    }

    Loss loss() {
        return loss;
    }

    private int stretchEnd(int from, int part) {
        int to = Stretches.end(from, parts[part + 1]);
        return to < parts[part + 1]
                        && evaluation != null
                        && problem.equations.isJoined(problem.arrangement.source()[to])
                ? to + 1
                : to;
    }

    /** Finds the residuals at x, shifted or not, and the Jacobian; and the sums MERIT, CAPPED, VIOLATION and SMOOTHING. */
    void evaluate(boolean shifted) {
        withShifts = shifted && loss.shifting != null;

        if (evaluation != null) {
            jacobian.values();
        }
        parallel.forEach(scratch.length, evaluating);
    }

    private void evaluatePart(int part) {
        rowSums[part].clear();
        for (int from = parts[part], to; from < parts[part + 1]; from = to) {
            to = stretchEnd(from, part);
            if (evaluation != null) {
                evaluation.residuals(part, x, z, r, from, to);
                evaluation.differentiate(part, jacobian.values(), from, to);
            } else {
                r.copyFrom(z, from, to);
                jacobian.subtract(x, r, from, to);
            }
            if (withShifts) {
                r.combine(ones, shifts.get(), ones, from, to);
            } else if (loss.shifting != null) {
                shifts.get().clear(from, to);
            }
            missing.apply(r, 0, from, to);
            assess(part, from, to);
        }
    }

    private void assess(int part, int from, int to) {
        simd.loss().merit(r, loss.clipping, Tolerances.LARGEST_LOSS, rowSums[part], from, to);
        if (loss.shifting != null) {
            simd.loss().violation(r, loss.clipping, loss.shifting, shifts.get(), rowSums[part], from, to);
        }
    }

    /** The method of multipliers' own step: shifts each row by its present multiplier, and finds the same sums anew. */
    void shift() {
        parallel.forEach(scratch.length, shifting);
    }

    private void shiftPart(int part) {
        rowSums[part].clear();
        for (int from = parts[part], to; from < parts[part + 1]; from = to) {
            to = stretchEnd(from, part);
            simd.loss().shift(r, Objects.requireNonNull(loss.shifting), u, shifts.get(), from, to);
            assess(part, from, to);
        }
    }

    /** Sets ψ and the weights of the next step. */
    void weigh() {
        bend = null;
        parallel.forEach(scratch.length, weighing);
    }

    private void weighPart(int part) {
        for (int from = parts[part]; from < parts[part + 1]; from = stretchEnd(from, part)) {
            simd.loss().weigh(r, loss.clipping, trust, u, weights, from, stretchEnd(from, part));
            missing.apply(weights, 0, from, stretchEnd(from, part));
        }
    }

    /** Follows the step in the linearised problem: sets the multipliers, and finds the sums GAP and SLOPE, and the step's sizes. */
    void probe() {
        parallel.forEach(scratch.length, probing);
        measure();
    }

    /** Finds the step's sizes. */
    void measure() {
        parallel.forEach(stateSums.length, measuring);
    }

    /** For least squares: finds the residuals and the sum of their squares by lane, and writes Jᵀr to the step without forming J. */
    void evaluateGradient(Evaluation equations, double[] squares) {
        Arrays.fill(squares, 0);
        step.clear();
        for (int from = 0; from < r.length(); from = Stretches.end(from, r.length())) {
            int to = Stretches.end(from, r.length());
            equations.residuals(0, x, z, r, from, to);
            missing.apply(r, 0, from, to);
            r.addDot(r, squares, from, to);
            equations.addGradient(0, step, from, to);
        }
    }

    private void probePart(int part) {
        rowSums[part].clear(LossLoops.GAP, LossLoops.SUMS);
        for (int from = parts[part], to; from < parts[part + 1]; from = to) {
            to = stretchEnd(from, part);
            for (Loop loop : probeLoops) {
                loop.run(part, from, to);
            }
        }
    }

    private void multiply(int part, int from, int to) {
        jacobian.multiply(step, scratch[part], from, to);
        missing.apply(scratch[part], from, from, to);
    }

    private void multipliers(int part, int from, int to) {
        simd.loss().multipliers(r, loss.clipping, scratch[part], weights, u, rowSums[part], from, to);
    }

    private Loop slopes(double length, int first) {
        return (part, from, to) ->
                simd.loss().slopes(r, loss.clipping, scratch[part], length, rowSums[part], first, from, to);
    }

    private void measurePart(int part) {
        stateSums[part].clear();
        int end = Math.min(polar.length, (part + 1) * STATE_PART);
        before.copyFrom(x, 2 * part * STATE_PART, 2 * end);
        for (int from = part * STATE_PART; from < end; from = Stretches.end(from, end)) {
            if (curved) {
                simd.phasor().measure(x, step, polar, stateSums[part], from, Stretches.end(from, end));
            } else {
                simd.phasor().measure(step, stateSums[part], from, Stretches.end(from, end));
            }
        }
    }

    /** Moves x along the path from where it stood when the step was probed. */
    void advance() {
        parallel.forEach(stateSums.length, advancing);
        if (bend != null) {
            Doubles.addScaled(path.get(0, 0) * path.get(0, 0), bend, x.array());
        }
    }

    /** Gives a single frame's next step the path x + td + t²c, for this c. */
    public void bend(double[] second) {
        bend = second;
    }

    boolean isBent() {
        return bend != null;
    }

    private void advancePart(int part) {
        int end = Math.min(polar.length, (part + 1) * STATE_PART);
        for (int from = part * STATE_PART; from < end; from = Stretches.end(from, end)) {
            if (curved) {
                simd.phasor().advance(before, step, polar, path, x, from, Stretches.end(from, end));
            } else {
                simd.phasor().advance(before, step, path, x, from, Stretches.end(from, end));
            }
        }
    }

    /** Makes the sum MERIT the objective of residuals that are not shifted. */
    void score() {
        parallel.forEach(scratch.length, scoring);
    }

    private void scorePart(int part) {
        rowSums[part].clear();
        for (int from = parts[part]; from < parts[part + 1]; from = stretchEnd(from, part)) {
            simd.loss().merit(r, loss.objective, Tolerances.LARGEST_LOSS, rowSums[part], from, stretchEnd(from, part));
        }
    }

    /** One of {@link LossLoops}'s sums. */
    double sum(int which, int lane) {
        double sum = 0;
        for (Lanes part : rowSums) {
            sum += part.get(which, lane);
        }
        return sum;
    }

    /** One of {@link PhasorLoops}'s sizes of the step. */
    double largest(int which, int lane) {
        double largest = 0;
        for (Lanes part : stateSums) {
            largest = Math.max(largest, part.get(which, lane));
        }
        return largest;
    }
}
