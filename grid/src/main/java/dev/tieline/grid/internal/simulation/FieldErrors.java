package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.List;
import java.util.random.RandomGenerator;

/** Readings as they reach a control centre: quantised, SCADA with a deadband of one sigma, and in each frame others that spike or are missing. One owner. */
public final class FieldErrors {
    /** In sigmas. */
    private static final double QUANTUM = 0.1;

    /** The shares of the readings that are 10 to 50 sigmas off, and that are missing. */
    private static final double SPIKES = 0.005;

    private static final double GAPS = 0.002;

    private final List<Meter> meters;

    /** What each meter last sent, which SCADA keeps within its deadband. */
    private final double[] reported;

    public FieldErrors(List<Meter> meters) {
        this.meters = meters;
        reported = Doubles.filled(meters.size(), Double.NaN);
    }

    public double[] read(double[] exact, RandomGenerator random) {
        double[] frame = new double[exact.length];
        for (int i = 0; i < frame.length; i++) {
            MeterType type = meters.get(i).type();
            double sigma = meters.get(i).sigma();
            double value = Math.rint((exact[i] / sigma + random.nextGaussian()) / QUANTUM) * QUANTUM * sigma;
            boolean scada = type == MeterType.P
                    || type == MeterType.Q
                    || (type == MeterType.VM && sigma >= FieldMeters.SCADA_VOLTAGE_SIGMA);
            reported[i] = scada && Math.abs(value - reported[i]) < sigma ? reported[i] : value;
            double spike = random.nextDouble() < SPIKES
                    ? (10 + 40 * random.nextDouble()) * (random.nextBoolean() ? sigma : -sigma)
                    : 0;
            frame[i] = type == MeterType.IM ? Math.abs(reported[i] + spike) : reported[i] + spike;
            frame[i] = random.nextDouble() < GAPS ? Double.NaN : frame[i];
        }
        return frame;
    }
}
