package dev.tieline.grid.internal.model;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The linear path: phasors in, voltages out, through cached factors. */
public final class PhasorModel extends GridModel {
    private final List<Rows> parts;
    /** The magnitude's row of each polar pair; the angle's follows it. */
    private final int[] polar;
    /** For each meter of a polar pair, the pair's first row. */
    private final Map<Integer, Integer> pairOf = new HashMap<>();

    private final double[] scale;

    private PhasorModel(Engine inner, Metering metering, int[] meterOfRow, List<Rows> parts) {
        super(inner, metering, meterOfRow);
        this.parts = parts;
        polar = Ints.where(meterOfRow.length - 1, row -> meter(row + 1).type().isAngle());
        for (int row : polar) {
            pairOf.put(meterOfRow[row], row);
            pairOf.put(meterOfRow[row + 1], row);
        }
        scale = parts.stream().map(Rows::scale).flatMapToDouble(Arrays::stream).toArray();
    }

    public static GridModel of(Metering metering, ModelOptions options, SolverContext context) {
        List<PhasorRows> phasors = Arrays.stream(metering.byArea(context.areas()))
                .map(chosen -> new PhasorRows(metering, chosen, options.typical()))
                .toList();
        List<Rows> parts = phasors.stream().map(part -> part.rows).toList();
        return new PhasorModel(
                context.engine(metering.topology, parts, metering.topology.flat()),
                metering,
                phasors.stream().flatMapToInt(part -> Arrays.stream(part.meter)).toArray(),
                parts);
    }

    @Override
    public String name() {
        return "phasor";
    }

    @Override
    protected boolean isTransparent() {
        return polar.length == 0 && super.isTransparent();
    }

    @Override
    public double[] byRow(double[] frame) {
        double[] values = super.byRow(frame);
        for (int row : polar) {
            Complex phasor = Complex.polar(values[row], values[row + 1]);
            values[row] = phasor.re();
            values[row + 1] = phasor.im();
        }
        return values;
    }

    /** A polar pair's error is told along and across the phasor: to its magnitude and to its angle. */
    @Override
    protected Estimate restate(Estimate estimate, double[] frame) {
        Estimate byMeter = super.restate(estimate, frame);
        Map<Integer, BadReading> bad = new TreeMap<>();
        Quantities quantities = quantities(estimate.state());
        for (BadReading found : byMeter.badReadings()) {
            Integer row = pairOf.get(found.index());
            if (row == null) {
                bad.put(found.index(), found);
                continue;
            }
            double magnitude = quantities.reading(meter(row));
            double angle = quantities.reading(meter(row + 1));
            double along = (frame[meterOfRow[row]] - magnitude) * scale[row];
            double across =
                    Math.toRadians(Quantities.wrap(frame[meterOfRow[row + 1]] - angle)) * magnitude * scale[row];
            double least = Math.min(Math.abs(found.residualSigmas()), Math.max(Math.abs(along), Math.abs(across))) / 2;
            for (int part = 0; part < 2; part++) {
                int i = meterOfRow[row + part];
                if (!(Math.abs(part == 0 ? along : across) < least)) {
                    bad.put(
                            i,
                            new BadReading(
                                    i,
                                    frame[i],
                                    part == 0 ? magnitude : angle,
                                    part == 0 ? along : across,
                                    found.indistinguishableFrom()));
                }
            }
        }
        return Result.restated(estimate, estimate.state(), List.copyOf(bad.values()));
    }

    @Override
    public Csr linearised(double[] state, double[] values) {
        return CsrBuilder.stack(parts.stream().map(Rows::h).toList());
    }

    @Override
    public double[] deviations(SelectedInverse covariance, int node, double[] state) {
        double re = state[2 * node];
        double im = state[2 * node + 1];
        double xx = covariance.covariance(2 * node, 2 * node);
        double xy = covariance.covariance(2 * node, 2 * node + 1);
        double yy = covariance.covariance(2 * node + 1, 2 * node + 1);
        double squared = re * re + im * im;
        return new double[] {
            Math.sqrt(re * re * xx + 2 * re * im * xy + im * im * yy) / squared,
            Math.sqrt(im * im * xx - 2 * re * im * xy + re * re * yy) / squared
        };
    }
}
