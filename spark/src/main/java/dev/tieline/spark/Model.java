package dev.tieline.spark;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.meters.MeterTable;
import java.io.Serializable;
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
    private final SparkEstimator.Choices choices;
    private transient @Nullable Prepared prepared;

    record Prepared(StateEstimator estimator, MeterTable table) {}

    Model(Network network, List<Meter> meters, double[] values, double[] units, SparkEstimator.Choices choices) {
        packed = Packing.pack(network, meters);
        this.values = values;
        this.units = units;
        this.choices = choices;
    }

    synchronized Prepared prepared() {
        if (prepared == null) {
            Packing.Unpacked grid = Packing.unpack(packed);
            StateEstimator.Builder builder = StateEstimator.builder(grid.network(), grid.meters());
            // Spark gives a task one core.
            builder.settings(choices.apply(builder, Settings.defaults()).withThreads(1));
            Map<String, Integer> index = new HashMap<>();
            IntStream.range(0, units.length)
                    .forEach(i -> index.put(grid.meters().get(i).id(), i));
            prepared = new Prepared(
                    builder.prepare(), new MeterTable(grid.network(), grid.meters(), values, units, index));
            prepared.estimator.warnings().forEach(Model::warn);
        }
        return prepared;
    }

    static void warn(String warning) {
        LOG.log(System.Logger.Level.WARNING, warning);
    }
}
