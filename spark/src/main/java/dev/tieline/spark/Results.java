package dev.tieline.spark;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.Backends;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** One partition's frames as rows of results, estimated a few groups of lanes at a time. */
final class Results implements Iterator<Row> {
    static final StructType SCHEMA = StructType.fromDDL(
                    "frame STRING, status STRING, iterations INT, objective DOUBLE, bad_count INT, chi_square DOUBLE, degrees_of_freedom INT, p_value DOUBLE")
            .add("vm_pu", DataTypes.createArrayType(DataTypes.DoubleType, false))
            .add("va_deg", DataTypes.createArrayType(DataTypes.DoubleType, false))
            .add("bad", "ARRAY<STRUCT<id: STRING, value: DOUBLE, estimate: DOUBLE, residual_sigmas: DOUBLE>>")
            .add("notes", DataTypes.StringType);
    private static final int MOST_FRAMES = 64;
    private static final int MOST_READINGS = 1 << 22;

    private final StateEstimator estimator;
    private final MeterTable table;
    private final Iterator<Frame> frames;
    private final Queue<Row> ready = new ArrayDeque<>();
    private final double[] held;
    private boolean reviewed;

    /** The frames are in the measurement file's units, and so are the values that the controls have before them. */
    Results(Model.Prepared model, Iterator<Frame> frames, double[] before) {
        held = before.clone();
        estimator = model.estimator();
        table = model.table();
        this.frames = frames;
    }

    @Override
    public boolean hasNext() {
        return !ready.isEmpty() || frames.hasNext();
    }

    @Override
    public Row next() {
        if (ready.isEmpty()) {
            estimateSome();
        }
        return ready.remove();
    }

    private void estimateSome() {
        double[] units = table.units();
        int count = Math.max(
                Backends.lanes(),
                Math.min(MOST_FRAMES, MOST_READINGS / units.length / Backends.lanes() * Backends.lanes()));
        List<Frame> some = new ArrayList<>();
        while (some.size() < count && frames.hasNext()) {
            Frame frame = frames.next();
            double[] readings = frame.readings();
            Carry.hold(readings, held);
            for (int i = 0; i < units.length; i++) {
                readings[i] *= units[i];
            }
            if (!reviewed) {
                estimator.warnings(readings).forEach(Model::warn);
                reviewed = true;
            }
            some.add(frame);
        }
        estimator.estimate(
                some.iterator(), Frame::readings, (frame, estimate) -> ready.add(row(frame.label(), estimate)));
    }

    private Row row(String label, GridEstimate estimate) {
        double[] magnitudes = new double[estimate.voltages().length / 2];
        double[] angles = new double[magnitudes.length];
        for (int bus = 0; bus < angles.length; bus++) {
            magnitudes[bus] = estimate.voltage(bus).abs();
            angles[bus] = estimate.voltage(bus).degrees();
        }
        Row[] bad = estimate.badReadings().stream()
                .map(b -> RowFactory.create(
                        table.meters().get(b.index()).id(),
                        b.value() / table.units()[b.index()],
                        b.estimate() / table.units()[b.index()],
                        b.residualSigmas()))
                .toArray(Row[]::new);
        return RowFactory.create(
                label,
                ResultRows.word(estimate.status()),
                estimate.iterations(),
                estimate.objective(),
                bad.length,
                estimate.chiSquare(),
                estimate.degreesOfFreedom(),
                estimate.pValue(),
                magnitudes,
                angles,
                bad,
                String.join(";", estimate.notes()));
    }
}
