package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.cholesky.Jacobian;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Tolerances;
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
    /** The blocks of states in a part: enough to be worth a thread. */
    private static final int STATE_PART = 4096;

    /** The states and the step, by slot. */
    public final Lanes x;

    public final Lanes step;

    /** The whitened readings, by row. */
    public final Lanes z;

    /** The residuals, by row; zero where a reading is missing. While a loss has shifts, they include them. */
    public final Lanes r;

    /** Each row's ψ, the derivative of its loss, from {@link #weigh} until the step is probed. */
    public final Lanes psi;

    /** Each row's multiplier, from then until the next weights. The two are never needed together, and share their memory. */
    final Lanes u;

    public final Lanes weights;
    public final Jacobian jacobian;
    public final @Nullable Evaluation evaluation;

    /** By lane: the share of each multiplier to distrust. */
    final Lanes distrust;

    /** By lane: the step's length, and 1 to take it in polar form. */
    private final Lanes path;

    private final Problem problem;

    private final Mask missing;

    /** By row, its weight while its reading is missing; null for none. */
    private final double @Nullable [] missingWeights;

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

    /** Whether r and the Jacobian are those of x and z, without shifts; and the loss of the sums, if they are of that r. */
    private boolean current;

    private LossLoops.@Nullable Clipping summed;
    private int probeLoopCount;
    private long evaluations;
    private double @Nullable [] bend;
    private Parallel parallel = Parallel.SEQUENTIAL;

    private final IntConsumer evaluating = this::evaluatePart;
    private final IntConsumer shifting = this::shiftPart;
    private final IntConsumer weighing = this::weighPart;
    private final IntConsumer probing = this::probePart;
    private final IntConsumer summing = this::sumPart;
    private final IntConsumer measuring = this::measurePart;
    private final IntConsumer advancing = this::advancePart;

    /** Called from one place, so that each is compiled on its own: see {@link Stretches#forEach}. */
    private final Loop[] probeLoops = {
        this::multiply, this::multipliers, slopes(0.25, LossLoops.SLOPE + 1), slopes(1, LossLoops.SLOPE + 3)
    };

    private interface Loop {
        void run(int part, int from, int to);
    }

    public Iterate(
            Problem problem, Loss first, Readings readings, Lanes x, Lanes r, double @Nullable [] missingWeights) {
        this.missingWeights = missingWeights;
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
        psi = u;
        weights = simd.allocate(r.length());
        shifts = new Lazy<>(() -> loops.allocate(r.length()));
        distrust = simd.allocate(1);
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
        loss = first;
    }

    public void use(Parallel threads) {
        parallel = threads;
    }

    /** Says that x, z or the form of the rows was changed from outside. */
    public void invalidate() {
        current = false;
        missing.findIn(z);
    }

    /** The same for x alone. */
    public void moved() {
        current = false;
    }

    /** How often the residuals have been found. */
    public long evaluations() {
        return evaluations;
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

    /** Takes a loss, and finds the residuals at x without shifts, the Jacobian, and the sums MERIT, CAPPED, VIOLATION and SMOOTHING. */
    public void evaluate(Loss next) {
        loss = next;
        evaluate(false);
    }

    /** The same with the last loss and its shifts. */
    void evaluateShifted() {
        evaluate(loss.shifting != null);
    }

    /** As {@link #evaluate(Loss)}, but it keeps residuals that still hold. */
    void assess(Loss next) {
        loss = next;
        if (current && next.shifting == null) {
            sum(next.clipping);
        } else {
            evaluate(false);
        }
    }

    /** The same, with the objective as the sum MERIT. */
    void score(Loss next) {
        assess(next);
        sum(next.objective);
    }

    private void sum(LossLoops.Clipping of) {
        if (!of.equals(summed)) {
            summed = of;
            parallel.forEach(scratch.length, summing);
        }
    }

    private void sumPart(int part) {
        LossLoops.Clipping of = Objects.requireNonNull(summed);
        rowSums[part].clear();
        for (int from = parts[part]; from < parts[part + 1]; from = stretchEnd(from, part)) {
            simd.loss().merit(r, of, Tolerances.LARGEST_LOSS, rowSums[part], from, stretchEnd(from, part));
        }
    }

    private void evaluate(boolean shifted) {
        withShifts = shifted;
        evaluations++;
        current = !shifted;
        summed = loss.clipping;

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
            addSums(part, from, to);
        }
    }

    private void addSums(int part, int from, int to) {
        simd.loss().merit(r, loss.clipping, Tolerances.LARGEST_LOSS, rowSums[part], from, to);
        if (loss.shifting != null) {
            simd.loss().violation(r, loss.clipping, loss.shifting, shifts.get(), rowSums[part], from, to);
        }
    }

    /** The method of multipliers' own step: shifts each row by its present multiplier, and finds the sums anew, for the next loss. */
    void shift(Loss next) {
        loss = next;
        current = false;
        parallel.forEach(scratch.length, shifting);
    }

    private void shiftPart(int part) {
        rowSums[part].clear();
        for (int from = parts[part], to; from < parts[part + 1]; from = to) {
            to = stretchEnd(from, part);
            simd.loss().shift(r, Objects.requireNonNull(loss.shifting), u, shifts.get(), from, to);
            addSums(part, from, to);
        }
    }

    /** Sets ψ alone, for a loss of the residuals that r holds. The next weights take it for the multipliers. */
    public void clip(Loss next) {
        loss = next;
        weigh();
    }

    /** Sets ψ and the weights of the next step. */
    void weigh() {
        bend = null;
        parallel.forEach(scratch.length, weighing);
    }

    private void weighPart(int part) {
        for (int from = parts[part]; from < parts[part + 1]; from = stretchEnd(from, part)) {
            simd.loss().weigh(r, loss.clipping, distrust, u, weights, from, stretchEnd(from, part));
            missing.set(weights, missingWeights, from, stretchEnd(from, part));
        }
    }

    /** Follows the step in the linearised problem: sets the multipliers, and finds the sums GAP and SLOPE, and the step's sizes. */
    void probe() {
        probeLoopCount = probeLoops.length;
        parallel.forEach(scratch.length, probing);
        measure();
    }

    /** Of that, what gives the gap and the slope at the start. */
    void probeGain() {
        probeLoopCount = 2;
        parallel.forEach(scratch.length, probing);
    }

    /** Finds the step's sizes. */
    public void measure() {
        parallel.forEach(stateSums.length, measuring);
    }

    /** For least squares: finds the residuals and the sum of their squares by lane, and writes Jᵀr to the step without forming J. */
    public void evaluateGradient(Evaluation equations, double[] squares) {
        current = false;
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
            for (int k = 0; k < probeLoopCount; k++) {
                probeLoops[k].run(part, from, to);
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

    /** Gives a lane's step a length, and says whether it is taken in magnitudes and angles. A path that is bent is not. */
    public void setPath(int lane, double length, boolean inPolarForm) {
        path.set(0, lane, length);
        path.set(1, lane, inPolarForm && bend == null ? 1 : 0);
    }

    /** Drops a lane's step, which no length makes harmless if it is not finite. */
    public void clearStep(int lane) {
        for (int s = 0; s < step.length(); s++) {
            step.set(s, lane, 0);
        }
    }

    /** Moves x along the path from where it stood when the step was measured. */
    public void advance() {
        current = false;
        parallel.forEach(stateSums.length, advancing);
        if (bend != null) {
            Doubles.addScaled(path.get(0, 0) * path.get(0, 0), bend, x.array());
        }
    }

    /** Gives a single frame's next step the path x + td + t²c, for this c. */
    public void bend(double[] second) {
        bend = second;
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

    /** Writes each lane's sums and sizes in turn. */
    void collect(double[] sums, double[] sizes) {
        Arrays.fill(sums, 0);
        for (int at = 0; at < sums.length; at++) {
            for (Lanes part : rowSums) {
                sums[at] += part.get(at % LossLoops.SUMS, at / LossLoops.SUMS);
            }
        }
        for (int at = 0; at < sizes.length; at++) {
            sizes[at] = largest(at % Sums.SIZES, at / Sums.SIZES);
        }
    }

    /** One of {@link PhasorLoops}'s sizes of the step. */
    public double largest(int which, int lane) {
        double largest = 0;
        for (Lanes part : stateSums) {
            largest = Math.max(largest, part.get(which, lane));
        }
        return largest;
    }
}
