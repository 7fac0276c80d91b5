package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The nonlinear equations of all areas, one area's rows after the other's. Immutable. */
final class AcSystem {
    final Metering metering;
    final Topology topology;
    final List<Equations> parts;
    final int[] meterOfRow;
    final double[] start;
    /** The rows that read a voltage's angle in some form, references included; and those that read a current's. */
    final int[] voltageAngles;

    final int[] currentAngles;
    final int[] references;
    /** Whether some row needs currents that are roughly right. */
    final boolean hasEarlyStage;

    AcSystem(Metering metering, ModelOptions options, @Nullable Areas areas) {
        this.metering = metering;
        topology = metering.topology;
        double[] first = options.startFromCase() ? topology.caseState() : FlatStart.flat(topology);
        start = first;
        parts = Arrays.stream(metering.byArea(areas))
                .map(chosen -> new Equations(metering, chosen, options.correlations(), first))
                .toList();
        meterOfRow =
                parts.stream().flatMapToInt(part -> Arrays.stream(part.meter)).toArray();

        int[] angles = Ints.where(
                meterOfRow.length, row -> Metering.seesAngles(meter(row).type()));
        voltageAngles = Arrays.stream(angles)
                .filter(row -> meter(row).type().isVoltage())
                .toArray();
        currentAngles = Arrays.stream(angles)
                .filter(row -> !meter(row).type().isVoltage())
                .toArray();
        references = Arrays.stream(angles)
                .filter(row -> metering.isReference(meterOfRow[row]))
                .toArray();
        hasEarlyStage = currentAngles.length > 0
                || Ints.where(meterOfRow.length, row -> meter(row).type() == MeterType.IM).length > 0;
    }

    Meter meter(int row) {
        return metering.meters.get(meterOfRow[row]);
    }

    double[][] newJacobians() {
        return parts.stream().map(part -> part.rows.h().value().clone()).toArray(double[][]::new);
    }

    /** Each area evaluates its own rows. */
    void evaluate(double[] state, double[] z, boolean early, double[] r, double[][] jacobians) {
        for (int k = 0, offset = 0; k < parts.size(); offset += parts.get(k++).meter.length) {
            parts.get(k).evaluate(state, z, offset, early, r, jacobians[k]);
        }
    }

    /** An area's rows with these values. */
    Csr matrix(int area, double[][] jacobians) {
        Csr pattern = parts.get(area).rows.h();
        return new Csr(pattern.columns(), pattern.start(), pattern.index(), jacobians[area]);
    }

    Csr jacobian(double[] state, double[] z) {
        double[][] values = newJacobians();
        evaluate(state, z, false, new double[z.length], values);
        return CsrBuilder.stack(IntStream.range(0, parts.size())
                .mapToObj(k -> matrix(k, values))
                .toList());
    }
}
