package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Sensitivity;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What is ordinary in a window's residuals: how large the noise truly is, and what the branches' tolerance accounts for. One owner. */
final class Background {

    /** A steady residual within so many standard deviations of what the tolerance does, its spread, is ordinary. */
    private static final double SPREADS = 3.5;

    /** The spreads follow the load, and are found anew after so many frames. */
    private static final int AGE = 1024;

    /** Where fewer than one meter in so many is off, it is quicker to look at each than to find the spreads. */
    private static final int FEW = 200;

    /** The noise is measured on about so many meters, and at least so many; and counts as what the sigmas say up to this factor. */
    private static final int POLLED = 300;

    private static final int FEWEST_POLLED = 20;
    private static final double AS_STATED = 1.6;

    /** A spread of so many sigmas stands out of the noise of a window's mean. */
    private static final double TELLING = 0.5;

    /** The median and the upper quartile of a normal variable's size. */
    private static final double MEDIAN = 0.674;

    private static final double QUARTILE = 1.15;

    private final Window window;
    private final MeteredGrid grid;
    private final double tolerance;
    /** The share of the readings that are spikes. */
    double spikes;

    private float[] spreads = {};
    private long found = -AGE;

    /** A recent frame and its estimate, to linearise at; and how many states that lacks. */
    private @Nullable GridModel model;

    private double[] state = {};
    private double[] frame = {};
    private int unknown;

    Background(Window window, MeteredGrid grid, double tolerance) {
        this.window = window;
        this.grid = grid;
        this.tolerance = tolerance;
    }

    /** Sees the frame that the window has just taken. */
    void add(GridModel own, double[] estimated, double[] readings) {
        int blank = 0;
        for (double value : estimated) {
            blank += Double.isNaN(value) ? 1 : 0;
        }
        if (window.end % window.capacity == 1 || blank < unknown) {
            unknown = blank;
            model = own;
            state = estimated.clone();
            frame = readings.clone();
        }
    }

    /** Sets the window's noise, and takes all else to be as least squares has it. No lasting fault shows in the change from frame to frame, and few in a median over all meters. */
    void measureNoise() {
        float[] normalisers = grid.normalisers.get();
        window.normalisers = normalisers.clone();
        Arrays.fill(window.baseline, 0);
        int[] checked = Ints.where(normalisers.length, i -> normalisers[i] < 2);
        boolean changes = window.frames() >= Symptoms.BATCH;
        DoubleStream.Builder sizes = DoubleStream.builder();
        for (int k = 0; k < checked.length; k += 1 + checked.length / POLLED) {
            for (long t = window.start() + (changes ? 1 : 0); t < window.end; t++) {
                int i = checked[k];
                double residual = window.residuals(t)[i];
                sizes.add(normalisers[i]
                        * Math.abs(changes ? (residual - window.residuals(t - 1)[i]) / Math.sqrt(2) : residual));
            }
        }
        double[] all = sizes.build().filter(Double::isFinite).toArray();
        // A deadband leaves half of the changes nil.
        double factor = all.length < FEWEST_POLLED
                ? 1
                : Doubles.quantile(Arrays.stream(all), changes ? 0.75 : 0.5, 0) / (changes ? QUARTILE : MEDIAN);
        window.noise =
                factor > AS_STATED && (changes || factor > 2 * AS_STATED || checked.length > POLLED) ? factor : 1;
        // Each makes two changes.
        spikes = Arrays.stream(all)
                        .filter(size -> size > Symptoms.BAD * window.noise)
                        .count()
                / (2.0 * all.length + 1);
    }

    /** Sets the window's baseline and normalisers for the meters whose residuals are notable without that, and says whether it has. */
    boolean settle(int[] notable) {
        if (notable.length * FEW < grid.meters.size()) {
            return false;
        }
        if (window.end - found >= AGE) {
            spreads = spreads(Objects.requireNonNull(model));
            found = window.end;
        }
        double share = shareOfTolerance();
        for (int i : notable) {
            // A robust estimate leaves more of an error on a meter than least squares does, and moves that about.
            double most = SPREADS * share * spreads[i] * Math.sqrt(window.normalisers[i]);
            window.normalisers[i] = (float) Math.max(1, Math.min(window.normalisers[i], 1 / scatter(i)));
            double level = Steps.calmLevel(window, i);
            // The further it is beyond that, the less of it is likely to be ordinary.
            window.baseline[i] =
                    (float) Math.copySign(Math.max(0, Math.min(Math.abs(level), 2 * most - Math.abs(level))), level);
        }
        return true;
    }

    /** How much of the tolerance the grid uses up, as the meters show that it bears on most. A model that is better than that hides less. */
    private double shareOfTolerance() {
        int[] telling = Ints.where(spreads.length, i -> spreads[i] > TELLING);
        double[] shares = Arrays.stream(Ints.where(telling.length, k -> k % (1 + telling.length / POLLED) == 0))
                .mapToDouble(k -> Math.abs(Steps.calmLevel(window, telling[k])) / spreads[telling[k]])
                .toArray();
        return shares.length < FEWEST_POLLED
                ? 1
                : Math.min(1, Doubles.quantile(Arrays.stream(shares), 0.75, 1) / QUARTILE);
    }

    /** The standard deviation of a meter's residual, from its changes; 0 in a short batch. */
    private double scatter(int meter) {
        double sum = 0;
        for (long t = window.start() + 1; window.frames() >= Symptoms.BATCH && t < window.end; t++) {
            double change = Math.abs(window.residuals(t)[meter] - window.residuals(t - 1)[meter]) / window.noise;
            sum += change < Symptoms.BAD ? change : Symptoms.BAD;
        }
        // The mean size of the difference of two normal variables is 1.13.
        return sum / window.frames() / 1.13;
    }

    /** By meter, the standard deviation that the tolerance gives its least-squares residual, in sigmas. */
    private float[] spreads(GridModel own) {
        GridModel.Linearisation near = own.linearise(state, frame);
        Csr h = near.h().scaleRows(Doubles.filled(near.h().rows(), 1));
        Arrays.setAll(h.value(), p -> Double.isFinite(h.value()[p]) ? h.value()[p] : 0);
        Analysis analysis = Analysis.of(h);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(analysis, h.value()));
        // A gap of this frame is none in the next. The slight diagonal holds what is unobservable, which is quicker
        // than finding it.
        double[] weights = IntStream.range(0, h.rows())
                .mapToDouble(row -> own.equations.rows().isLimit(row) ? 0 : 1)
                .toArray();
        factor.compute(weights, Doubles.filled(analysis.slots(), 1), Double.POSITIVE_INFINITY);
        ResidualSpace.Projector projector = new ResidualSpace.Projector(factor, Ints.identity(h.rows()), new int[0]);
        double[][] draws = new Sensitivity(own, own.topologyOf(frame), h, state).draws(tolerance);
        Arrays.setAll(draws, draw -> projector.apply(draws[draw]));
        float[] byMeter = new float[grid.meters.size()];
        for (int row : Ints.where(h.rows(), each -> own.meterOfRow[each] < byMeter.length)) {
            double squares = 0;
            for (double[] draw : draws) {
                squares += draw[row] * draw[row];
            }
            byMeter[own.meterOfRow[row]] = (float) Math.sqrt(squares / draws.length);
        }
        return byMeter;
    }
}
