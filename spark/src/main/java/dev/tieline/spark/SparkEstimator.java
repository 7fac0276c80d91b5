package dev.tieline.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.inline;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frame;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.frames.DeviceStatus;
import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/**
 * Estimates DataFrames of frames. The model is broadcast and factored once an executor, and no frame passes the driver.
 *
 * <p>A result has one row a frame: {@code frame}, {@code status}, {@code iterations}, {@code objective}, {@code
 * bad_count}, {@code chi_square}, {@code degrees_of_freedom}, {@code p_value}; the arrays {@code vm_pu} and {@code va_deg}
 * in the network's order of buses, NaN where there is no estimate; {@code bad}, an array of {@code id}, {@code value},
 * {@code estimate} and {@code residual_sigmas}; and {@code notes}, words separated by semicolons. Warnings go to the executors' logs.
 */
public final class SparkEstimator {
    private final SparkSession spark;
    private final Network network;

    /** The ids of the measurement file's rows, and how many of them are controls. */
    private final List<String> rows;

    private final int controls;
    private final Broadcast<Model> model;

    /** How to estimate. It runs on each executor, so a lambda may capture only what can be serialized. */
    @FunctionalInterface
    public interface Choices extends Serializable {
        /** Makes any choices on the builder, and returns the settings. Each task has one thread, whatever they say. */
        Settings apply(StateEstimator.Builder builder, Settings defaults);
    }

    private SparkEstimator(SparkSession spark, Network network, Model model) {
        this.spark = spark;
        this.network = network;
        // A fault in the choices shows here, not in each task.
        MeterTable table = model.prepared().table();
        rows = Arrays.stream(table.placeOfRow()).mapToObj(table::id).toList();
        controls = table.controls().size();
        this.model = context().broadcast(model);
    }

    /** An estimator with the default settings, for frames in the units of the measurement file. */
    public static SparkEstimator of(SparkSession spark, Network network, Measurements measurements) {
        return of(spark, network, measurements, (builder, defaults) -> defaults);
    }

    /** An estimator for frames in the units of the measurement file. */
    public static SparkEstimator of(SparkSession spark, Network network, Measurements measurements, Choices choices) {
        double[] values = measurements.values();
        double[] units = IntStream.range(0, values.length)
                .mapToDouble(measurements::unitFactor)
                .toArray();
        return new SparkEstimator(
                spark,
                network,
                new Model(
                        network,
                        measurements.meters(),
                        measurements.controls(),
                        values,
                        units,
                        measurements.placeOfEachRow(),
                        choices));
    }

    /** An estimator for frames in per unit and degrees. */
    public static SparkEstimator of(SparkSession spark, Network network, List<Meter> meters, Choices choices) {
        return of(spark, network, meters, List.of(), choices);
    }

    /** The same for frames in which the controls' values follow the readings. */
    public static SparkEstimator of(
            SparkSession spark, Network network, List<Meter> meters, List<Control> controls, Choices choices) {
        int places = meters.size() + controls.size();
        return new SparkEstimator(
                spark,
                network,
                new Model(
                        network,
                        meters,
                        controls,
                        Doubles.filled(places, Double.NaN),
                        Doubles.filled(places, 1),
                        Ints.identity(places),
                        choices));
    }

    private JavaSparkContext context() {
        return JavaSparkContext.fromSparkContext(spark.sparkContext());
    }

    /**
     * Estimates each frame, lazily; with controls, it first sorts the frames by time, and passes over them once. The label is the column called frame, timestamp or time, or else the
     * first. Null and NaN are missing readings, and so are those that a status column does not trust.
     *
     * @param frames an array column {@code readings} in the meters' order, which is fastest; or a column of numbers for each
     *     meter; or the columns {@code id} and {@code value}, where rows with equal labels are one frame
     */
    public Dataset<Row> estimate(Dataset<Row> frames) {
        Shapes shape = new Shapes(frames.schema(), rows);
        Dataset<Row> uniform = shape.uniform(frames, rows);
        Broadcast<Model> shared = model;
        Carry.Frames<Row> reader =
                partition -> frames(partition, shape, shared.value().prepared().table());
        if (controls == 0) {
            return uniform.mapPartitions(
                    (MapPartitionsFunction<Row, Row>)
                            partition -> new Results(shared.value().prepared(), reader.of(partition), new double[0]),
                    Encoders.row(Results.SCHEMA));
        }
        JavaRDD<Row> all = uniform.javaRDD();
        int parts = Math.max(1, all.getNumPartitions());
        boolean timed = all.take(1).stream().anyMatch(row -> Carry.time(String.valueOf(row.getString(0))) != null);
        return estimate(
                timed
                        ? all.sortBy(
                                row -> Objects.requireNonNullElse(Carry.time(String.valueOf(row.getString(0))), 0L),
                                true,
                                parts)
                        : shape.keepsOrder() ? all : all.sortBy(row -> String.valueOf(row.getString(0)), true, parts),
                reader);
    }

    private static Iterator<Frame> frames(Iterator<Row> partition, Shapes shape, MeterTable table) {
        DeviceStatus devices = new DeviceStatus(table.meters());
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return partition.hasNext();
            }

            @Override
            public Frame next() {
                return shape.frame(partition.next(), table, devices);
            }
        };
    }

    private <T> Dataset<Row> estimate(JavaRDD<T> partitions, Carry.Frames<T> reader) {
        Broadcast<Model> shared = model;
        Broadcast<double[][]> before = context().broadcast(Carry.before(partitions, reader, controls));
        return spark.createDataFrame(
                partitions.mapPartitionsWithIndex(
                        (k, partition) ->
                                new Results(shared.value().prepared(), reader.of(partition), before.value()[k]),
                        false),
                Results.SCHEMA);
    }

    /**
     * Estimates the frames of CSV or NumPy files, lazily, with the command line's readers. Each file is one task.
     *
     * @param path a file, a folder with files at any depth, or a pattern
     */
    public Dataset<Row> estimateFiles(String path) {
        return estimateFiles(path, null);
    }

    /** The same for readings that come at their own times, as {@code ReadOptions.withEvery} has it. No reading is kept from one file to the next. */
    public Dataset<Row> estimateFiles(String path, Duration every, Duration maxAge) {
        return estimateFiles(path, Sampling.of(every, maxAge));
    }

    private Dataset<Row> estimateFiles(String path, @Nullable Sampling sampling) {
        List<String> files = list(path);
        List<String> names = Labels.names(files);
        List<List<String>> tasks = IntStream.range(0, files.size())
                .mapToObj(k -> List.of(files.get(k), names.get(k)))
                .toList();
        Broadcast<Model> shared = model;
        Broadcast<SerializableConfiguration> hadoop =
                context().broadcast(new SerializableConfiguration(context().hadoopConfiguration()));
        return estimate(context().parallelize(tasks, tasks.size()), partition -> {
            List<String> file = partition.next();
            FileFrames frames = new FileFrames(
                    file.get(0),
                    hadoop.value().value(),
                    file.get(1),
                    shared.value().prepared().table(),
                    sampling);
            TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> frames.close());
            return frames;
        });
    }

    /** The files that a path names, but for hidden ones; at least one. */
    List<String> list(String path) {
        List<String> files;
        try {
            files = Folders.list(path, context().hadoopConfiguration());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (files.isEmpty()) {
            throw new IllegalArgumentException(path + ": there is no such file. Check the path");
        }
        return files;
    }

    /**
     * Estimates once, and writes the Parquet tables {@code states} (the results as they are), {@code frames}, {@code bad-data}
     * and {@code buses} into a folder. They appear only when all are whole, so a run that failed can be repeated. It fails rather than replace a table.
     */
    public void write(Dataset<Row> results, String folder) {
        try {
            Folders.write(
                    folder,
                    List.of("buses", "bad-data", "frames", "states"),
                    context().hadoopConfiguration(),
                    table -> results.write().parquet(table),
                    staging -> writeTables(results, staging));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void writeTables(Dataset<Row> results, String folder) {
        // Voltages do not repeat, so a dictionary would only be built and thrown away.
        results.write().option("parquet.enable.dictionary", "false").parquet(folder + "/states");
        Dataset<Row> written = spark.read().parquet(folder + "/states");
        written.drop("vm_pu", "va_deg", "bad").write().parquet(folder + "/frames");
        written.select(col("frame"), inline(col("bad"))).write().parquet(folder + "/bad-data");
        List<Row> buses = IntStream.range(0, network.buses().size())
                .mapToObj(bus -> RowFactory.create(bus, network.buses().get(bus).id()))
                .toList();
        spark.createDataFrame(buses, StructType.fromDDL("position INT, bus STRING"))
                .coalesce(1)
                .write()
                .parquet(folder + "/buses");
    }
}
