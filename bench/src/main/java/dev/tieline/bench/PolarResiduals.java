package dev.tieline.bench;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The residuals of magnitudes and angles as docs/methods.md defines them, for {@link OptimalityCheck}. */
final class PolarResiduals {
    private static final double NEAR_ZERO = 8;

    private final List<Meter> meters;

    /** For a magnitude or an angle, the other at its place; or -1. */
    private final int[] partner;

    /**
     * How one frame's rows are read near one state.
     *
     * @param direction for a row that is linear, the angle that was read, in degrees; else NaN
     * @param size for a linear angle, the magnitude that turns it into radians
     */
    record Forms(double[] direction, double[] size) {}

    /** An angle's partner is the first magnitude at its place that has none yet. */
    PolarResiduals(List<Meter> meters) {
        this.meters = meters;
        partner = Ints.filled(meters.size(), -1);
        Map<List<Object>, Deque<Integer>> sizes = new HashMap<>();
        for (int i : Ints.where(
                partner.length,
                k -> meters.get(k).type() == MeterType.VM || meters.get(k).type() == MeterType.IM)) {
            sizes.computeIfAbsent(place(i), none -> new ArrayDeque<>()).add(i);
        }
        for (int i : Ints.where(partner.length, k -> meters.get(k).type().isAngle())) {
            partner[i] = Objects.requireNonNullElse(
                    sizes.getOrDefault(place(i), new ArrayDeque<>()).poll(), -1);
            if (partner[i] >= 0) {
                partner[partner[i]] = i;
            }
        }
    }

    private List<Object> place(int i) {
        return List.of(
                meters.get(i).bus(),
                meters.get(i).branch(),
                meters.get(i).type().isVoltage());
    }

    private static Complex phasor(Meter meter, Quantities state) {
        return meter.type().isVoltage() ? state.voltage(meter.bus()) : state.current(meter.bus(), meter.branch());
    }

    /** Those that a robust method minimises, or else those of least squares, in which every method states its objective. */
    Forms forms(double[] z, Quantities state, boolean robust) {
        Forms forms = new Forms(Doubles.filled(z.length, Double.NaN), new double[z.length]);
        for (int i :
                Ints.where(z.length, k -> meters.get(k).type().isAngle() && partner[k] >= 0 && !Double.isNaN(z[k]))) {
            double read = z[partner[i]];
            double sigma = meters.get(partner[i]).sigma();
            double radians = Math.toRadians(meters.get(i).sigma());
            Complex fitted = phasor(meters.get(i), state).times(Complex.polar(1, -z[i]));
            double least = sigma * Math.max(1, 0.01 / radians);
            double near = Math.max(NEAR_ZERO * sigma, least);
            boolean current = !meters.get(i).type().isVoltage();
            if (robust && !Double.isNaN(read)) {
                double size = Math.hypot(read, sigma);
                forms.size[i] = size < NEAR_ZERO * sigma ? Math.max(size, sigma / 4 / radians) : size;
            } else if (robust && current) {
                forms.size[i] = Math.max(fitted.abs(), sigma / radians);
            } else if (current && (Double.isNaN(read) ? fitted.re() : Math.min(fitted.abs(), Math.abs(read))) < near) {
                forms.size[i] = Math.max(fitted.abs(), least);
            } else {
                continue;
            }
            forms.direction[i] = z[i];
            forms.direction[partner[i]] = z[i];
        }
        return forms;
    }

    /** What a meter read less what a state gives, in its own unit; zero if it is missing. */
    double residual(int i, double[] z, Quantities state, Forms forms) {
        Meter meter = meters.get(i);
        if (Double.isNaN(z[i])) {
            return 0;
        }
        if (Double.isNaN(forms.direction[i])) {
            return meter.type().isAngle() ? Quantities.wrap(z[i] - state.reading(meter)) : z[i] - state.reading(meter);
        }
        Complex turned = phasor(meter, state).times(Complex.polar(1, -forms.direction[i]));
        return meter.type().isAngle() ? -Math.toDegrees(turned.im() / forms.size[i]) : z[i] - turned.re();
    }

    /** Whether a row is weighed by an estimate of its current, which the solver takes a few steps before the end. */
    boolean hasFloatingWeight(int i, double[] z, Forms stated, boolean robust) {
        if (!meters.get(i).type().isAngle() || partner[i] < 0) {
            return false;
        }
        return robust ? Double.isNaN(z[partner[i]]) : !Double.isNaN(stated.direction[i]);
    }
}
