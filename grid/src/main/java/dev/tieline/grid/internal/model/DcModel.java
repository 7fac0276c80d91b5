package dev.tieline.grid.internal.model;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Complex;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.DcFlows;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** The DC model: active power and angles, with every magnitude at 1 pu. It is linear, so its factor is cached. */
public final class DcModel extends GridModel {

    /** What each row reads when the state is zero. */
    private final double[] offset;

    private final int[] angleRows;
    /** Each node's angle from phase shifters alone, in degrees. */
    private final double[] shift;

    private DcModel(
            Equations equations,
            Engine inner,
            Metering metering,
            int[] meterOfRow,
            double[] offset,
            Settings settings) {
        super(equations, inner, metering, meterOfRow, settings);
        this.offset = offset;
        angleRows = Ints.where(meterOfRow.length, row -> meter(row).type() == MeterType.VA);
        shift = FlatStart.shifts(metering.topology, Map.of());
    }

    public static GridModel of(Metering metering, SolverContext context) {
        Topology topology = metering.topology;
        int[][] byArea = metering.byArea(context.areas());
        int[] meterOfRow = Arrays.stream(byArea).flatMapToInt(Arrays::stream).toArray();
        double[] offsets = new double[meterOfRow.length];
        CsrBuilder h = new CsrBuilder(meterOfRow.length);
        Terms terms = new Terms();
        for (int row = 0; row < meterOfRow.length; row++) {
            offsets[row] = DcFlows.equation(topology, metering.meters.get(meterOfRow[row]), terms);
            for (int k = 0; k < terms.size; k++) {
                h.add(terms.unknown[k], terms.re[k]);
            }
            h.endRow();
        }
        Rows rows = Rows.perUnit(
                h.build(topology.unknowns()),
                Arrays.stream(meterOfRow)
                        .mapToDouble(i -> metering.meters.get(i).sigma())
                        .toArray(),
                row -> metering.senseOfExact(meterOfRow[row]));
        Equations equations = new Equations.Linear(rows, new double[topology.unknowns()]);
        return new DcModel(
                equations,
                context.engine(topology, equations, byArea),
                metering,
                meterOfRow,
                offsets,
                context.settings());
    }

    @Override
    public String name() {
        return "dc";
    }

    @Override
    protected boolean isTransparent() {
        return false;
    }

    /** Angles are unwrapped around their island's mean. */
    @Override
    void byRow(double[] frame, double[] values, double[] angles) {
        super.byRow(frame, values, angles);
        Doubles.addScaled(-1, offset, values);
        Map<Integer, Complex> mean = new HashMap<>();
        for (int row : angleRows) {
            if (Double.isFinite(values[row])) {
                mean.merge(
                        topology().island(meter(row).bus()),
                        Complex.polar(
                                1,
                                values[row] - shift[topology().node(meter(row).bus())]),
                        Complex::plus);
            }
        }
        for (int row : angleRows) {
            double centre = mean.getOrDefault(topology().island(meter(row).bus()), Complex.ONE)
                            .degrees()
                    + shift[topology().node(meter(row).bus())];
            values[row] = centre + Quantities.wrap(values[row] - centre);
        }
    }

    @Override
    protected Estimate restate(Estimate estimate, double[] frame) {
        double[] state = new double[2 * topology().unknowns()];
        for (int u = 0; u < topology().unknowns(); u++) {
            double value = estimate.state()[u];
            Complex unknown = u < topology().nodes() ? Complex.polar(1, Math.toDegrees(value)) : new Complex(value, 0);
            state[2 * u] = unknown.re();
            state[2 * u + 1] = unknown.im();
        }
        return Result.restated(
                estimate,
                state,
                super.restate(estimate, frame).badReadings().stream()
                        .map(b -> new BadReading(
                                b.index(),
                                frame[b.index()],
                                frame[b.index()] - b.value() + b.estimate(),
                                b.residualSigmas(),
                                b.indistinguishableFrom()))
                        .toList());
    }

    @Override
    public Quantities quantities(Topology own, double[] state) {
        return new DcFlows(own, state);
    }
}
