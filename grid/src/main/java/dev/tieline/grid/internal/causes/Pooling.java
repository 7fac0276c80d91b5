package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Makes one frame of several, whatever is wrong with the model. The mean of a phasor is that of the mean state, once the frames are turned to a common angle.
 * Powers and magnitudes are not linear, and get the difference that the estimates show. Spikes and gaps are bridged. One owner.
 */
final class Pooling {
    /** A reading is a spike if it is this far from its neighbours in time, in its sigma or in its usual move; or nearly that in sigmas, and its residual jumps too. */
    private static final double SPIKE = 5;

    private static final double JUMP = 4;

    /** So many frames on either side are its neighbours. */
    private static final int BESIDE = 2;

    /** Up to so many degrees apart, the mean of some phasors keeps their size. */
    private static final double FAR = 20;

    private static final Set<MeterType> RECTANGULAR =
            Set.of(MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);

    private final Window window;
    private final Patch patch;
    private final long first;
    private final int count;

    /** By meter and frame. */
    private final double[][] series;

    /** By meter, the variance of its mean in squared sigmas. */
    private final double[] variances;

    private final Quantities meanState;

    Pooling(Window window, Patch patch, long first, int count) {
        this.window = window;
        this.patch = patch;
        this.first = first;
        this.count = count;
        series = new double[patch.meters.size()][count];
        variances = new double[series.length];
        Topology topology = window.topology(first);
        int[] unknowns = IntStream.concat(
                        Arrays.stream(patch.buses).map(topology::node),
                        Arrays.stream(patch.branchNumbers)
                                .map(k -> topology.freeTapOf(k) < 0
                                        ? topology.currentUnknown(k)
                                        : topology.phasors() + topology.freeTapOf(k))
                                .filter(unknown -> unknown >= 0))
                .distinct()
                .toArray();
        double[] mean = new double[2 * topology.unknowns()];
        List<Complex> turns = turns();
        for (int t = 0; t < count; t++) {
            Complex turn = turns.get(t);
            Topology own = window.topology(first + t);
            for (int u : unknowns) {
                Complex value = own.unknowns() == topology.unknowns()
                        ? unknown(first + t, u).times(u < topology.phasors() ? turn : Complex.ONE)
                        : new Complex(Double.NaN, Double.NaN);
                mean[2 * u] += value.re() / count;
                mean[2 * u + 1] += value.im() / count;
            }
            double[] frame = window.readings(first + t, patch.meterNumbers);
            for (int i = 0; i < frame.length; i++) {
                series[i][t] =
                        patch.devices.of(patch.meterNumbers[i]) < 0 ? frame[i] : patch.turned(i, frame, turn.degrees());
            }
        }
        meanState = new Quantities(topology, mean);
    }

    private Complex unknown(long frame, int number) {
        return new Complex(window.state(frame)[2 * number], window.state(frame)[2 * number + 1]);
    }

    /** To turn a phasor spreads the error of one rectangular part to the other. Such parts alone have a mean as they are, unless they turn far. */
    private List<Complex> turns() {
        List<Complex> turns =
                LongStream.range(first, first + count).mapToObj(this::turn).toList();
        boolean needless = patch.meters.stream().allMatch(meter -> RECTANGULAR.contains(meter.type()))
                && turns.stream().allMatch(turn -> Math.abs(turn.degrees()) < FAR);
        return needless ? Collections.nCopies(count, Complex.ONE) : turns;
    }

    /** What brings a frame's voltages to the angle of the first one's. */
    private Complex turn(long frame) {
        Complex sum = Complex.ZERO;
        for (int bus : patch.buses) {
            Complex product = unknown(first, window.topology(first).node(bus))
                    .times(unknown(frame, window.topology(frame).node(bus)).conjugate());
            sum = Double.isFinite(product.abs()) ? sum.plus(product) : sum;
        }
        return Complex.polar(1, sum.degrees());
    }

    Sample sample(double threshold, double tolerance) {
        IntStream.range(0, series.length).forEach(this::bridge);
        double[] mean = new double[series.length];
        for (int i = 0; i < mean.length; i++) {
            MeterType type = patch.meters.get(i).type();
            int other = patch.partners[i];
            if (other >= 0
                    && (type.isAngle() || patch.meters.get(other).type().isAngle())
                    && !Double.isNaN(series[other][0])) {
                Complex phasor = type.isAngle() ? meanPhasor(other, i) : meanPhasor(i, other);
                mean[i] = type.isAngle() ? phasor.degrees() : phasor.abs();
            } else {
                double bend = patch.devices.of(patch.meterNumbers[i]) < 0 && !type.isAngle() ? bend(i) : 0;
                mean[i] = Arrays.stream(series[i]).sum() / count + bend;
                // The estimates of a wrong model may bend otherwise than the truth.
                variances[i] += sigma(i) > 0 ? Math.pow(bend / sigma(i), 2) : 0;
            }
            // Noise folds over at zero, so the mean of a small magnitude is too large.
            variances[i] += type == MeterType.IM && mean[i] < 3 * sigma(i) ? 1 : 0;
        }
        double noise = window.noise * window.noise;
        return new Sample(
                patch,
                first,
                count,
                mean,
                Arrays.stream(variances).map(variance -> 1 / (noise * variance)).toArray(),
                threshold,
                tolerance);
    }

    private double sigma(int meter) {
        return patch.meters.get(meter).sigma();
    }

    private Complex meanPhasor(int size, int angle) {
        Complex sum = Complex.ZERO;
        for (int t = 0; t < count; t++) {
            sum = sum.plus(Complex.polar(series[size][t], series[angle][t]));
        }
        return sum.times(1.0 / count);
    }

    /** What a meter reads in the mean state, less the mean of what it reads in each; 0 if that is unknown. */
    private double bend(int meter) {
        int number = patch.meterNumbers[meter];
        Meter whole = patch.grid.meters.get(number);
        double sum = 0;
        for (long t = first; t < first + count; t++) {
            float residual = window.residuals(t)[number];
            sum += Math.abs(residual) < 1e3 && whole.type() != MeterType.IM
                    ? window.reading(t, number) - sigma(meter) * residual
                    : new Quantities(window.topology(t), window.state(t)).reading(whole);
        }
        double bend = meanState.reading(whole) - sum / count;
        return Double.isFinite(bend) ? bend : 0;
    }

    /** Replaces a meter's spikes and gaps, and finds how exact its mean is: a value that a deadband holds is one reading. With many gaps, it has none. */
    private void bridge(int meter) {
        double[] values = series[meter];
        if (patch.meters.get(meter).type().isAngle()) {
            unwrap(values);
        }
        double[] given = values.clone();
        double[] moves = new double[count - 1];
        int present = 0;

        for (int t = 0; t < count; t++) {
            present += Double.isNaN(given[t]) ? 0 : 1;
            if (t > 0) {
                moves[t - 1] = Math.abs(given[t] - given[t - 1]);
            }
        }
        variances[meter] = 1.0 / window.distinct(patch.meterNumbers[meter], first, count);
        if (4 * present < 3 * count) {
            Arrays.fill(values, Double.NaN);
            return;
        }
        double move = Double.NaN;
        for (int t = 0; t < count; t++) {
            if (!(moves[Math.max(0, t - 1)] < JUMP * sigma(meter) / 2
                    && moves[Math.min(count - 2, t)] < JUMP * sigma(meter) / 2)) {
                move = Double.isNaN(move) ? Math.max(sigma(meter), Window.median(moves, 0, moves.length)) : move;
                int from = Math.max(0, Math.min(t - BESIDE, count - 2 * BESIDE - 1));
                double local = Window.median(given, from, Math.min(count, from + 2 * BESIDE + 1));
                double off = Math.abs(given[t] - local);
                if (!(off <= SPIKE * move) || (off > JUMP * sigma(meter) && residualJumps(meter, t))) {
                    values[t] = local;
                    variances[meter] += sigma(meter) > 0 && move > 0 ? Math.pow(2 * move / sigma(meter) / count, 2) : 0;
                }
            }
        }
    }

    /** A scaled meter's residual moves with the load, so one that is large throughout must also stand out of its own usual moves. */
    private boolean residualJumps(int meter, int t) {
        int number = patch.meterNumbers[meter];
        double level = window.level(number, first, count);
        double off = Math.abs(window.excess(first + t, number) - level);
        if (!(off > JUMP && Math.abs(level) > JUMP)) {
            return off > JUMP;
        }
        double[] moves = new double[count - 1];
        Arrays.setAll(moves, k -> Math.abs(window.excess(first + k + 1, number) - window.excess(first + k, number)));
        return off > JUMP / 2 * Window.median(moves, 0, moves.length);
    }

    /** Brings angles within half a turn of their mean. */
    private static void unwrap(double[] degrees) {
        double centre = Arrays.stream(degrees)
                .filter(Double::isFinite)
                .mapToObj(angle -> Complex.polar(1, angle))
                .reduce(Complex.ZERO, Complex::plus)
                .degrees();
        Arrays.setAll(degrees, t -> centre + Quantities.wrap(degrees[t] - centre));
    }
}
