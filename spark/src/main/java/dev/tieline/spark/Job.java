package dev.tieline.spark;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Network;
import dev.tieline.io.GridFiles;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.injections.ZeroInjection;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkException;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The job for spark-submit. Its exit statuses are those of {@code tieline estimate}, and 3 if Spark fails. */
@Command(
        name = "tieline-job.jar",
        description = "Estimates an archive of frames on Spark, into Parquet.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class Job {

    @Parameters(paramLabel = "GRID", description = "A MATPOWER, PSS/E or IEEE CDF file on the driver.")
    private Path grid;

    @Option(names = "--measurements", required = true, paramLabel = "FILE", description = "The meters, on the driver.")
    private Path meters;

    @Option(
            names = "--frames",
            required = true,
            paramLabel = "PATH",
            description = "Parquet, CSV or .npy: a file, a folder or a pattern.")
    private String frames;

    @Option(
            names = "--out",
            required = true,
            paramLabel = "DIR",
            description = "The folder for the tables states, frames, bad-data and buses.")
    private String out;

    @Option(names = "--method", paramLabel = "NAME", description = "huber (default), wls, lav, lnr or reweighted.")
    private Method method = Settings.defaults().method();

    @Option(names = "--lambda", paramLabel = "X", description = "Huber's threshold. Default ${DEFAULT-VALUE}.")
    private double lambda = Settings.defaults().lambda();

    @Option(names = "--tolerance", paramLabel = "T", description = "Default ${DEFAULT-VALUE}.")
    private double tolerance = Settings.defaults().tolerance();

    @Option(names = "--max-iterations", paramLabel = "N", description = "Default ${DEFAULT-VALUE}.")
    private int iterations = Settings.defaults().maxIterations();

    @Option(names = "--zero-injection", paramLabel = "none|auto|FILE", description = "Exact constraints. Default none.")
    private String zeroInjection = "none";

    @Option(
            names = "--pseudo",
            paramLabel = "SHARE",
            description =
                    "Where a bus's injection has no reading, the grid file's stands in, with this share as its sigma.")
    private @Nullable Double pseudo;

    @Option(
            names = "--every",
            paramLabel = "SECONDS",
            description = "For CSV files whose readings come at their own times: one frame for each such interval.")
    private @Nullable Double every;

    @Option(names = "--max-age", paramLabel = "SECONDS", description = "With --every: an older value is missing.")
    private double maxAge = Double.POSITIVE_INFINITY;

    private Job() {}

    /** Runs the job, on {@code local[*]} unless a master is set. */
    public static void main(String[] arguments) {
        SparkConf settings = new SparkConf()
                .setIfMissing("spark.master", "local[*]")
                .setIfMissing("spark.app.name", "tieline")
                // A row is a whole frame: Spark's 4,096 rows a batch would not fit in memory.
                .setIfMissing("spark.sql.parquet.columnarReaderBatchSize", "16")
                .setIfMissing("spark.hadoop.parquet.page.size.row.check.min", "1");
        int status = run(
                () -> SparkSession.builder().config(settings).getOrCreate(),
                new PrintWriter(System.err, true, Charset.defaultCharset()),
                arguments);
        if (SparkSession.getDefaultSession().isDefined()) {
            SparkSession.active().stop();
        }
        if (status != 0) {
            System.exit(status);
        }
    }

    static int run(Supplier<SparkSession> spark, PrintWriter messages, String... arguments) {
        Job job = new Job();
        CommandLine.Model.CommandSpec spec = CommandLine.Model.CommandSpec.wrapWithoutInspection(
                (Callable<Integer>) () -> job.estimate(spark, messages));
        spec.addMixin("job", CommandLine.Model.CommandSpec.forAnnotatedObject(job))
                .mixinStandardHelpOptions(true)
                .exitCodeOnExecutionException(3);
        return new CommandLine(spec)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setErr(messages)
                .setExecutionExceptionHandler((e, line, parsed) -> {
                    Throwable cause = e instanceof SparkException && e.getCause() != null ? e.getCause() : e;
                    if (!(cause instanceof InputException
                            || cause instanceof IllegalArgumentException
                            || cause instanceof AnalysisException)) {
                        throw e;
                    }
                    messages.println("tieline: " + cause.getMessage());
                    return 2;
                })
                .execute(arguments);
    }

    private int estimate(Supplier<SparkSession> session, PrintWriter messages) throws IOException {
        ReadOptions options =
                ReadOptions.defaults().withWarnings(warning -> messages.println("tieline: warning: " + warning));
        Network network;
        try {
            network = GridFiles.read(grid, options);
        } catch (NoClassDefFoundError e) {
            throw new InputException(
                    grid,
                    0,
                    "the job reads MATPOWER, PSS/E and IEEE CDF grids only",
                    "Give a .m, .mat, .raw, .rawx or CDF file, or call SparkEstimator with the network");
        }
        Measurements measurements = Measurements.read(meters, network, options);
        int[] passive = ZeroInjection.buses(zeroInjection, network, options, Path::of);
        SparkSession spark = session.get();
        SparkEstimator estimator = SparkEstimator.of(
                spark, network, measurements, choices(method, lambda, tolerance, iterations, passive, pseudo));
        List<String> files = estimator.list(frames);
        boolean text = files.stream().allMatch(file -> file.matches("(?i).*\\.(csv|tsv|txt|npy)(\\.gz)?"));
        if (every == null ? maxAge < Double.POSITIVE_INFINITY : !text) {
            throw new IllegalArgumentException(
                    every == null
                            ? "--max-age needs --every"
                            : "--every takes CSV files. In Parquet, give the readings of one frame one timestamp");
        }
        estimator.write(
                every != null
                        ? estimator.estimateFiles(
                                frames, Sampling.duration("--every", every), Sampling.duration("--max-age", maxAge))
                        : text ? estimator.estimateFiles(frames) : estimator.estimate(parquet(spark, files.get(0))),
                out);
        List<Row> counts = spark.read()
                .parquet(out + "/frames")
                .groupBy("status", "notes")
                .count()
                .collectAsList();
        counts.forEach(row -> messages.println("tieline: " + row.getLong(2) + " frames are " + row.getString(0)
                + (row.getString(1).isEmpty() ? "" : " (" + row.getString(1) + ")")));
        boolean sound = counts.stream()
                .allMatch(row ->
                        row.getString(0).equals("ok") && !row.getString(1).contains("implausible"));
        return !counts.isEmpty() && sound ? 0 : 1;
    }

    /** Spark has no type for times in nanoseconds, which pandas writes. It can read them as numbers, which then become text. */
    private Dataset<Row> parquet(SparkSession spark, String oneFile) throws IOException {
        MessageType schema;
        try (ParquetFileReader reader = ParquetFileReader.open(HadoopInputFile.fromPath(
                new org.apache.hadoop.fs.Path(oneFile), spark.sparkContext().hadoopConfiguration()))) {
            schema = reader.getFileMetaData().getSchema();
        } catch (RuntimeException e) {
            throw new IllegalArgumentException(
                    oneFile
                            + " is neither Parquet nor, as all files must then be, CSV or .npy. Give frames of one format",
                    e);
        }
        spark.conf().set("spark.sql.legacy.parquet.nanosAsLong", true);
        Dataset<Row> read = spark.read().parquet(frames);
        for (Type column : schema.getFields()) {
            if (column.getLogicalTypeAnnotation() instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time
                    && time.getUnit() == LogicalTypeAnnotation.TimeUnit.NANOS) {
                read = read.withColumn(column.getName(), Labels.ofNanos(Shapes.named(column.getName())));
            }
        }
        return read;
    }

    private static SparkEstimator.Choices choices(
            Method method, double lambda, double tolerance, int iterations, int[] passive, @Nullable Double pseudo) {
        return (builder, defaults) -> {
            builder.zeroInjection(passive);
            if (pseudo != null) {
                builder.pseudo(pseudo);
            }
            return defaults.withMethod(method)
                    .withLambda(lambda)
                    .withTolerance(tolerance)
                    .withMaxIterations(iterations);
        };
    }
}
