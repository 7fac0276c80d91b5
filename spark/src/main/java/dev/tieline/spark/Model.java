package dev.tieline.spark;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.meters.MeterTable;
import java.io.Serializable;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What is broadcast. An executor holds one copy, and so prepares one estimator for all its tasks. */
final class Model implements Serializable {
    private static final long serialVersionUID = 1;
    static final System.Logger LOG = System.getLogger("dev.tieline");

    private final byte[] packed;
    private final double[] values;
    private final double[] units;
    private final int[] placeOfRow;
    private final SparkEstimator.Choices choices;
    private transient @Nullable Prepared prepared;

    record Prepared(StateEstimator estimator, MeterTable table) {}

    Model(
            Network network,
            List<Meter> meters,
            List<Control> controls,
            double[] values,
            double[] units,
            int[] placeOfRow,
            SparkEstimator.Choices choices) {
        packed = Packing.pack(network, meters, controls);
        this.values = values;
        this.units = units;
        this.placeOfRow = placeOfRow;
        this.choices = choices;
    }

    synchronized Prepared prepared() {
        if (prepared == null) {
            Packing.Unpacked grid = Packing.unpack(packed);
            StateEstimator.Builder builder =
                    StateEstimator.builder(grid.network(), grid.meters()).controls(grid.controls());
            // Spark gives a task one core.
            builder.settings(choices.apply(builder, Settings.defaults()).withThreads(1));
            Map<String, Integer> index = new HashMap<>();
            MeterTable table = new MeterTable(
                    grid.network(),
                    grid.meters(),
                    grid.controls(),
                    values,
                    units,
                    index,
                    Collections.nCopies(grid.meters().size(), ""),
                    placeOfRow);
            IntStream.range(0, units.length).forEach(place -> index.put(table.id(place), place));
            prepared = new Prepared(builder.prepare(), table);
            prepared.estimator.warnings().forEach(Model::warn);
        }
        return prepared;
    }

    static void warn(String warning) {
        LOG.log(System.Logger.Level.WARNING, warning);
    }
}
