package dev.tieline.grid.internal.model;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.estimator.internal.result.Ways;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/**
 * Checks each estimate for plausibility. A robust loss bounds a reading's pull, but a meter of high leverage, such as one on
 * a short branch with few others near it, can still win with an impossible value. Such a frame is estimated again without the
 * readings that would take the largest change of voltage to explain, and that estimate is kept if it is plausible. Immutable.
 */
final class GrossErrors {
    /** Each round takes out the readings within a factor of three of the worst; more rounds would reach ordinary ones. */
    private static final int MOST_ROUNDS = 3;

    /** Readings are set aside if they take this many per unit of voltage, and this share of what the worst one takes. */
    private static final double LEAST = 0.25;

    private static final double SHARE = 0.3;

    /** No plausible voltages give a reading that takes more. */
    private static final double IMPOSSIBLE = 1;

    /** A reading that takes this many is set aside even if some buses then cannot be estimated. */
    private static final double ABSURD = 100;

    private final Metering metering;
    private final Settings settings;
    private final Surroundings others;

    GrossErrors(Metering metering, Settings settings) {
        this.metering = metering;
        this.settings = settings;
        others = metering.topology.surroundings;
    }

    /** {@code solver} estimates another frame. */
    Estimate review(
            Estimate first,
            double[] frame,
            Function<double[], Estimate> solver,
            Function<double[], Quantities> quantities) {
        boolean plausible = isPlausible(first);
        Estimate noted = plausible ? first : Result.noted(first, Notes.IMPLAUSIBLE);
        if (settings.method() == Method.WLS || plausible) {
            return noted;
        }
        double[] severity = severities(frame);
        if (others.protocol() >= 2
                && !others.any(hasSuspect(severity, first.state(), quantities.apply(first.state())))) {
            return noted;
        }
        double[] rest = frame.clone();
        int iterations = first.iterations();
        for (int round = 0; round < MOST_ROUNDS; round++) {
            // All hosts learn the worst one's size only roughly, as it may be a reading itself.
            double worst = others.largest(
                    others.hasOtherHosts() ? roughly(Doubles.largest(severity)) : Doubles.largest(severity));
            if (!(worst > LEAST)) {
                break;
            }
            double bound = Math.max(LEAST, Math.min(ABSURD, SHARE * worst));
            for (int i : Ints.where(rest.length, k -> severity[k] >= bound)) {
                rest[i] = Double.NaN;
                severity[i] = 0;
            }
            Estimate next = solver.apply(rest.clone());
            noted = Result.repeated(noted);
            iterations += next.iterations();
            boolean lost = others.any(blanks(next) > blanks(first));
            if (lost && bound < ABSURD) {
                break;
            }
            if (next.status() != Status.NOT_CONVERGED && isPlausible(next)) {
                Estimate merged = withSetAside(first, next, iterations, frame, rest, quantities.apply(next.state()));
                return lost ? Result.noted(merged, Notes.IMPLAUSIBLE) : merged;
            }
        }
        return noted;
    }

    /**
     * Whether a reading to set aside has had its way: it stands at an implausible voltage, or the estimate follows it far. If not, it has been
     * rejected as any outlier is, and a weak bus has merely strayed.
     */
    private boolean hasSuspect(double[] severity, double[] state, Quantities fitted) {
        Terms terms = new Terms();
        for (int i : Ints.where(severity.length, k -> severity[k] > LEAST)) {
            Meter meter = metering.meters.get(i);
            metering.topology.phasor(meter, terms);
            if (severity(meter, fitted.reading(meter), terms) > IMPOSSIBLE
                    || Arrays.stream(terms.unknown, 0, terms.size)
                            .anyMatch(u -> u < metering.topology.nodes()
                                    && !Topology.isPlausible(state[2 * u], state[2 * u + 1]))) {

                return true;
            }
        }
        return false;
    }

    private boolean isPlausible(Estimate estimate) {
        return !others.any(!metering.topology.isPlausible(estimate.state()));
    }

    /** To five binary digits, within the range that matters. */
    private static double roughly(double severity) {
        double step = Math.scalb(1.0, Math.getExponent(severity) - 4);
        return severity > LEAST ? Math.min(10 * ABSURD, step * Math.ceil(Math.min(severity / step, 32))) : 0;
    }

    private static long blanks(Estimate estimate) {
        return Arrays.stream(estimate.state()).filter(Double::isNaN).count();
    }

    /** For each reading, about how far the voltages must be from their usual values to give it. */
    private double[] severities(double[] frame) {
        double[] severity = new double[frame.length];
        Terms terms = new Terms();
        for (int i : metering.active) {
            Meter meter = metering.meters.get(i);
            if (i >= metering.readings
                    || !Double.isFinite(frame[i])
                    || meter.type().isAngle()
                    || meter.sigma() == 0) {
                continue;
            }
            metering.topology.phasor(meter, terms);
            severity[i] = severity(meter, frame[i], terms);
        }
        return severity;
    }

    /** The terms are those of the meter's phasor. */
    private double severity(Meter meter, double value, Terms terms) {
        if (meter.type().isVoltage()) {
            return meter.type() == MeterType.VM ? Math.abs(value - 1) : Math.max(0, Math.abs(value) - 1);
        }
        double largest = 0;
        for (int k = 0; k < terms.size; k++) {
            // A switch's current is an unknown of its own, and counts as if through a small impedance.
            largest = Math.max(
                    largest,
                    Math.sqrt(terms.re[k] * terms.re[k] + terms.im[k] * terms.im[k])
                            * (terms.unknown[k] < metering.topology.nodes() ? 1 : 1e3));
        }
        return largest > 0 ? Math.abs(value) / largest : 0;
    }

    /** The second estimate, with the readings that were set aside in its objective and among its bad ones; chi-square stays that of all. */
    private Estimate withSetAside(
            Estimate first, Estimate next, int iterations, double[] frame, double[] rest, Quantities quantities) {
        List<BadReading> bad = new ArrayList<>(next.badReadings());
        double objective = 0;
        for (int i : Ints.where(frame.length, k -> Double.isFinite(frame[k]) && Double.isNaN(rest[k]))) {
            double fitted = quantities.reading(metering.meters.get(i));
            double sigmas = (frame[i] - fitted) / metering.meters.get(i).sigma();
            double loss = settings.method() == Method.HUBER
                    ? Loss.huber(sigmas, settings.lambda())
                    : settings.method() == Method.LAV ? Math.abs(sigmas) : 0;
            objective += Double.isNaN(loss) ? 0 : loss;
            if (!(Math.abs(sigmas) <= settings.badThreshold())) {
                bad.add(new BadReading(i, frame[i], fitted, sigmas, List.of()));
            }
        }
        bad.sort(Comparator.comparingInt(BadReading::index));
        return new Result(
                next.status(),
                iterations,
                next.objective() + others.sum(objective),
                next.state(),
                List.copyOf(bad),
                first.chiSquare(),
                first.degreesOfFreedom(),
                Notes.plus(Result.notes(Ending.CONVERGED, first.chiSquare()), Notes.SET_ASIDE),
                Ways.REPEATED);
    }
}
