package dev.tieline.bench;

import dev.tieline.kernel.Backends;
import java.util.List;

/** The commands of {@code bench/run}. */
public final class Bench {
    private interface Action {
        void run(List<String> arguments) throws Exception;
    }

    private record Entry(String name, String help, Action action) {}

    private static final List<Entry> COMMANDS = List.of(
            new Entry(
                    "field",
                    "the default method on field data, in lab SCADA frames of release 0.2.0",
                    FieldBenchmark::run),
            new Entry(
                    "day",
                    "a grid that changes, the note uncertain, and a long export; or only switching, uncertain or export",
                    DayBenchmark::run),
            new Entry(
                    "peers",
                    "speed beside CHOLMOD, the Java solvers and power-grid-model; or only phasors, scada, field or mesh; with brief, the main rows",
                    PeerBenchmark::run),
            new Entry(
                    "vectors",
                    "our times with all vectors, with AVX2 alone, and without the Vector API",
                    VectorWidths::run),
            new Entry(
                    "live",
                    "a live run for ten minutes on the first grid, and the highest rate that each further one holds",
                    LiveBenchmark::run),
            new Entry("python", "the installed Python package beside the library and pandapower", PythonBenchmark::run),
            new Entry("scaling", "time and memory up to a million buses, and docs/scaling.svg", Scaling::run),
            new Entry(
                    "inputs",
                    "the command line beside the library, dropouts, and reading wide CSV",
                    InputBenchmarks::run),
            new Entry(
                    "release",
                    "the default method beside the last release; or only files, tracking, areas, bad, command or million",
                    ReleaseBenchmark::run),
            new Entry("stress", "what converges, on every grid, kind of meters, errors and method", Stress::run),
            new Entry("fill", "factor sizes beside CHOLMOD's", FillComparison::run),
            new Entry("areas", "exchanges and wall time of the ADMM solvers", AreaBenchmarks::run),
            new Entry("causes", "how often a diagnosis names the true cause, and what it costs", CauseBenchmark::run),
            new Entry(
                    "field-causes",
                    "the same on field data, with wrong taps, impedances and bus sections",
                    FieldCauseBenchmark::run),
            new Entry("taps", "unknown taps as states: their errors, and what they cost", TapBenchmark::run),
            new Entry(
                    "distributed",
                    "rounds, bytes, latency and frames a second of areas that are 20 ms apart; or only on field data",
                    DistributedBenchmark::run),
            new Entry(
                    "paper",
                    "the paper's tables and plots, written into docs/paper.md",
                    arguments -> PaperPage.write()),
            new Entry(
                    "methods",
                    "each method's errors and alarms, and the cost of the residual test",
                    MethodComparison::run),
            new Entry(
                    "jmh",
                    "the JMH benchmarks; further arguments go to JMH",
                    arguments -> org.openjdk.jmh.Main.main(arguments.toArray(String[]::new))));

    private Bench() {}

    /** Runs the command that the first argument names. */
    public static void main(String[] arguments) throws Exception {
        for (Entry command : COMMANDS) {
            if (arguments.length > 0 && command.name.equals(arguments[0])) {
                Table.line(
                        "Java %s, %s, %d cores%n",
                        System.getProperty("java.version"),
                        Backends.simd(),
                        Runtime.getRuntime().availableProcessors());
                command.action.run(List.of(arguments).subList(1, arguments.length));
                return;
            }
        }
        COMMANDS.forEach(command -> Table.line("bench/run %-10s %s", command.name, command.help));
        Table.line("bench/run %-10s %s", "spark", "frames a second under Spark, beside the command line");
        Table.line("%nAll but paper and jmh take MATPOWER case files as further arguments; jmh takes -p grid=FILE.");
        System.exit(2);
    }
}
