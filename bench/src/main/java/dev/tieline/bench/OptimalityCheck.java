package dev.tieline.bench;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.problem.Loss;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Tries to beat an estimate, and shares neither equations nor iteration with the estimator. Readings come from their
 * definitions, derivatives from central differences, and steps from iteratively reweighted least squares. A state passes if its
 * stated objective is true, its zero injections hold, and no step lowers the objective by more than the tolerance allows.
 */
final class OptimalityCheck {
    private static final int ROUNDS = 6;
    private static final double DIFFERENCE = 1e-7;

    /** How many times a zero injection outweighs the best meter of a current, in length. */
    private static final double FIRM = 1e5;

    /** By how much of their loss the rows may differ whose weight is taken from an earlier estimate of a current. */
    private static final double FLOATING = 0.1;

    private final Topology topology;
    private final List<Meter> meters;
    private final int readings;
    private final Settings settings;
    private final PolarResiduals polar;
    private final Csr pattern;
    private final Analysis analysis;

    OptimalityCheck(Network network, List<Meter> given, int[] zeroInjection, Settings settings) {
        topology = new Topology(network);
        this.settings = settings;
        readings = given.size();
        meters = new ArrayList<>(given);
        double sigma = given.stream()
                        .filter(m -> !m.type().isVoltage())
                        .mapToDouble(Meter::sigma)
                        .min()
                        .orElse(0.01)
                / FIRM;
        for (int bus : zeroInjection) {
            meters.add(Meter.atBus("", MeterType.I_RE, bus, sigma));
            meters.add(Meter.atBus("", MeterType.I_IM, bus, sigma));
        }
        polar = new PolarResiduals(meters);
        CsrBuilder rows = new CsrBuilder(meters.size());
        Terms terms = new Terms();
        meters.forEach(meter -> topology.phasor(meter, terms).addTo(rows, Complex.ONE));
        pattern = rows.build(2 * topology.unknowns());
        analysis = Analysis.of(pattern, false, new boolean[pattern.columns()]);
    }

    /** What is wrong with an estimate that says ok; empty if nothing is. */
    String fault(double[] frame, GridEstimate estimate) {
        double[] z = Arrays.copyOf(frame, meters.size());
        double[] limit = Doubles.filled(
                z.length,
                switch (settings.method()) {
                    case WLS, LNR -> Double.POSITIVE_INFINITY;
                    case LAV -> 1;
                    default -> settings.lambda();
                });
        double[] state = state(estimate);
        Quantities fitted = new Quantities(topology, state);
        boolean robust = settings.method() != Method.WLS;
        PolarResiduals.Forms minimised = polar.forms(z, fitted, robust);
        for (int i = 0; settings.method() == Method.REWEIGHTED && i < readings; i++) {
            limit[i] *= Math.abs(polar.residual(i, z, fitted, minimised))
                            > settings.badThreshold() * meters.get(i).sigma()
                    ? 0.02
                    : 1;
        }
        if (settings.method() == Method.LNR) {
            estimate.badReadings().forEach(bad -> z[bad.index()] = Double.NaN);
            minimised = polar.forms(z, fitted, robust);
        }
        PolarResiduals.Forms stated = polar.forms(z, fitted, false);
        for (BadReading bad : robust ? List.<BadReading>of() : estimate.badReadings()) {
            // A spike can pull a small current far from the estimate that its angle's weight was taken at. So that
            // weight is read off the result.
            int i = bad.index();
            if (polar.hasFloatingWeight(i, z, stated, false)) {
                stated.size()[i] *=
                        polar.residual(i, z, fitted, stated) / meters.get(i).sigma() / bad.residualSigmas();
                minimised = stated;
            }
        }
        double[] r = residuals(z, state, stated);
        double objective = objective(r, limit);
        double capped = Math.max(
                1,
                IntStream.range(0, readings)
                        .mapToDouble(i -> Math.min(25, loss(r[i], limit[i])))
                        .sum());
        double allowed =
                (settings.method() == Method.HUBER || settings.method() == Method.REWEIGHTED ? 2e-4 : 1e-5) * capped
                        + 1e-9 * objective
                        + FLOATING
                                * IntStream.range(0, readings)
                                        .filter(i -> polar.hasFloatingWeight(i, z, stated, robust))
                                        .mapToDouble(i -> loss(r[i], limit[i]))
                                        .sum();
        double broken = Doubles.largest(Arrays.copyOfRange(r, readings, r.length)) / FIRM;
        if (Math.abs(objective - estimate.objective()) > allowed || broken > 1e-4) {
            return String.format(
                    Locale.ROOT,
                    "objective %.8g, said to be %.8g; zero injections off by %.1e sigmas",
                    objective,
                    estimate.objective(),
                    broken);
        }
        return beat(z, state, minimised, limit, allowed, broken);
    }

    private String beat(
            double[] z, double[] state, PolarResiduals.Forms forms, double[] limit, double allowed, double broken) {
        double objective = objective(residuals(z, state, forms), limit);
        double[] step = step(z, state, forms, limit);
        for (double length = 1; length > 1e-3; length /= 3) {
            double[] other = state.clone();
            Doubles.addScaled(length, step, other);
            double[] moved = residuals(z, other, forms);
            if (objective(moved, limit) < objective - allowed
                    && Doubles.largest(Arrays.copyOfRange(moved, readings, z.length)) / FIRM
                            <= Math.max(1e-6, broken)) {
                return String.format(
                        Locale.ROOT, "objective %.8g, but %.8g is possible", objective, objective(moved, limit));
            }
        }
        return "";
    }

    private double[] state(GridEstimate estimate) {
        double[] state = topology.flat();
        for (int node = 0; node < topology.nodes(); node++) {
            Complex voltage = estimate.voltage(topology.home(node));
            state[2 * node] = Double.isNaN(voltage.re()) ? 1 : voltage.re();
            state[2 * node + 1] = Double.isNaN(voltage.re()) ? 0 : voltage.im();
        }
        List<Branch> branches = topology.network().branches();
        for (int k : Ints.where(branches.size(), i -> topology.currentUnknown(i) >= 0)) {
            Branch b = branches.get(k);
            Complex through = b.toShunt()
                    .times(estimate.voltage(b.to()))
                    .minus(estimate.current(b.to(), k))
                    .times(1 / topology.currentUnit());
            state[2 * topology.currentUnknown(k)] = Double.isNaN(through.re()) ? 0 : through.re();
            state[2 * topology.currentUnknown(k) + 1] = Double.isNaN(through.im()) ? 0 : through.im();
        }
        return state;
    }

    private double[] residuals(double[] z, double[] state, PolarResiduals.Forms forms) {
        Quantities quantities = new Quantities(topology, state);
        double[] r = new double[z.length];
        Arrays.setAll(
                r, i -> polar.residual(i, z, quantities, forms) / meters.get(i).sigma());
        return r;
    }

    private double loss(double residual, double limit) {
        return settings.method() == Method.LAV ? Math.abs(residual) : Loss.huber(residual, limit);
    }

    private double objective(double[] r, double[] limit) {
        return IntStream.range(0, readings)
                .mapToDouble(i -> loss(r[i], limit[i]))
                .sum();
    }

    private double[] step(double[] z, double[] state, PolarResiduals.Forms forms, double[] limit) {
        double[] r = residuals(z, state, forms);
        double[] moved = state.clone();
        Quantities quantities = new Quantities(topology, moved);
        double[] slopes = new double[pattern.index().length];
        for (int i = 0; i < r.length; i++) {
            for (int p = pattern.start()[i]; p < pattern.start()[i + 1]; p++) {
                int s = pattern.index()[p];
                for (int side = -1; side <= 1; side += 2) {
                    moved[s] = state[s] + side * DIFFERENCE;
                    slopes[p] -= side
                            * polar.residual(i, z, quantities, forms)
                            / (2 * DIFFERENCE * meters.get(i).sigma());
                }
                moved[s] = state[s];
                // Differences would blur a zero injection, which is linear and must hold to many digits.
                slopes[p] = i < readings
                        ? slopes[p]
                        : (meters.get(i).type() == MeterType.I_RE
                                        ? (1 - 2 * (s % 2)) * pattern.value()[p]
                                        : pattern.value()[p ^ 1])
                                / meters.get(i).sigma();
            }
        }
        BlockMatrix h = new BlockMatrix(analysis, slopes);
        Factor factor = new Factor(analysis);
        double[] left = r.clone();
        double[] step = new double[analysis.slots()];
        for (int round = 0; round < (limit[0] == Double.POSITIVE_INFINITY ? 1 : ROUNDS); round++) {
            double[] weights = new double[r.length];
            Arrays.setAll(
                    weights,
                    i -> i >= readings
                            ? 1
                            : settings.method() == Method.LAV
                                    ? 1 / Math.max(1e-5, Math.abs(left[i]))
                                    : Math.min(1, limit[i] / (Math.abs(left[i]) + 1e-9)));
            double[] y = new double[r.length];
            Arrays.setAll(y, i -> weights[i] * left[i]);
            double[] change = factor.computeOrthogonally(h, weights, Doubles.filled(step.length, 1), y);
            Doubles.addScaled(1, change, step);
            h.multiply(-1, change, left);
        }
        return analysis.states(step);
    }
}
