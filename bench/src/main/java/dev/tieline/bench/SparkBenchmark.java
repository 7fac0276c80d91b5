package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.grid.Network;
import dev.tieline.io.Frames;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.spark.SparkEstimator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import scala.jdk.javaapi.CollectionConverters;

/** Frames a second on one core under Spark, stage by stage, beside the command line's. It runs under spark/submit. */
public final class SparkBenchmark {
    private static final int FRAMES = 2048;

    private SparkBenchmark() {}

    /** Prints the table. */
    public static void main(String[] arguments) throws IOException {
        Path grid = Path.of(Grid.one(List.of(arguments)).source());
        if (Files.notExists(grid)) {
            throw new IllegalArgumentException("give a MATPOWER case file: bench/run spark FILE");
        }
        Path work = Files.createTempDirectory(Processes.scratch(), "spark");
        Path tieline = Case.root().resolve("tieline");
        Processes.run(Map.of(), tieline, "simulate", grid, "--frame-count", FRAMES, "--bad", 0.01, "--out", work);
        Network network = GridFiles.read(grid);
        Path meters = work.resolve("measurements.csv");
        Measurements measurements = Measurements.read(meters, network);
        SparkSession spark = SparkSession.builder()
                .master("local[1]")
                .config("spark.ui.enabled", false)
                .config("spark.sql.parquet.columnarReaderBatchSize", 16)
                .getOrCreate();
        spark.sparkContext().setLogLevel("ERROR");
        Dataset<Row> frames = asParquet(spark, work, grid.toString(), meters.toString());
        Table.header("Method", "Path", "A frame", "Frames a second a core");
        for (Method method : List.of(Method.WLS, Method.HUBER)) {
            String name = ResultRows.word(method);
            Runnable command = Processes.command(
                    tieline,
                    "estimate",
                    grid,
                    "--measurements",
                    meters,
                    "--frames",
                    work.resolve("frames.npy"),
                    "--method",
                    name,
                    "--threads",
                    1,
                    "--format",
                    "npy",
                    "--out",
                    work.resolve("cli"));
            row(name, "command line, .npy to .npy, the whole process", command);
            SparkEstimator estimator =
                    SparkEstimator.of(spark, network, measurements, (builder, defaults) -> defaults.withMethod(method));
            row(name, "Spark: reading Parquet", () -> discard(frames));
            row(name, "Spark: that, and estimating, with rows in and out", () -> discard(estimator.estimate(frames)));
            AtomicInteger run = new AtomicInteger();
            row(
                    name,
                    "Spark: all that, and writing Parquet",
                    () -> estimator.write(
                            estimator.estimate(frames),
                            work.resolve(name + run.incrementAndGet()).toString()));
            double[] objectives = spark
                    .read()
                    .parquet(work.resolve(name + "1/frames").toString())
                    .selectExpr("int(frame) AS k", "ln(objective)")
                    .orderBy("k")
                    .collectAsList()
                    .stream()
                    .mapToDouble(found -> found.getDouble(1))
                    .toArray();
            double[] expected = Files.readAllLines(work.resolve("cli/frames.csv")).stream()
                    .skip(1)
                    .mapToDouble(line -> Math.log(Double.parseDouble(line.split(",", -1)[3])))
                    .toArray();
            Timing.agree("Spark", new double[][] {objectives}, new double[][] {expected}, 1e-4);
        }
        spark.stop();
        Processes.run(Map.of(), "rm", "-r", work);
    }

    private static Dataset<Row> asParquet(SparkSession spark, Path work, String grid, String meters) {
        String file = work.resolve("frames.npy").toString();
        String table = work.resolve("parquet").toString();
        spark.createDataFrame(
                        spark.range(0, 1, 1, 1).javaRDD().flatMap(task -> {
                            Frames frames = Frames.open(
                                    Path.of(file), Measurements.read(Path.of(meters), GridFiles.read(Path.of(grid))));
                            return CollectionConverters.asJava(CollectionConverters.asScala(frames)
                                    .map(frame -> RowFactory.create(frame.label(), frame.readings())));
                        }),
                        StructType.fromDDL("frame STRING, readings ARRAY<DOUBLE>"))
                .write()
                .option("parquet.enable.dictionary", "false")
                .parquet(table);
        return spark.read().parquet(table);
    }

    private static void discard(Dataset<Row> rows) {
        rows.write().format("noop").mode("overwrite").save();
    }

    private static void row(String method, String path, Runnable work) {
        double seconds = Math.min(Timing.once(work), Timing.once(work)) / FRAMES;
        Table.row("%s | %s | %s | %,.0f", method, path, Table.time(seconds), 1 / seconds);
    }
}
