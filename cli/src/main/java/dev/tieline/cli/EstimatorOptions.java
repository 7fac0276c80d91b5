package dev.tieline.cli;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.VoltageLimit;
import dev.tieline.io.BusFiles;
import dev.tieline.io.ReadOptions;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose how to estimate. */
final class EstimatorOptions {
    private static final Settings DEFAULTS = Settings.defaults();

    @Option(names = "--method", paramLabel = "NAME", description = "huber (default), wls, lav, lnr or reweighted.")
    String method = "huber";

    @Option(
            names = "--lambda",
            paramLabel = "X",
            description = "Huber's threshold, in sigmas. Default ${DEFAULT-VALUE}.")
    double lambda = DEFAULTS.lambda();

    @Option(
            names = "--bad-threshold",
            paramLabel = "X",
            description = "A residual over this many sigmas is judged bad. Default 4; for lnr, 3.")
    @Nullable
    Double badThreshold;

    @Option(
            names = "--limits",
            paramLabel = "none|case|FILE",
            description = "Limits on voltage magnitudes: the case's, or a bus,vm_min,vm_max file. Default none.")
    String limits = "none";

    @Option(
            names = "--exact-polar",
            description =
                    "Starts each frame of magnitude-and-angle pairs from the one before. The answers are the same.")
    boolean exactPolar;

    @Option(
            names = "--areas",
            paramLabel = "FILE|area|zone|N",
            description = "A bus,area file, the case's own column, or N areas cut automatically.")
    @Nullable
    String areas;

    @Option(
            names = "--solver",
            paramLabel = "NAME",
            description = "central (default), admm (default with --areas), or admm-classic: the paper's Algorithm 1.")
    @Nullable
    String solver;

    @Option(names = "--penalty", paramLabel = "C", description = "The c of admm-classic. Default ${DEFAULT-VALUE}.")
    double penalty = DEFAULTS.penalty();

    @Option(
            names = "--tolerance",
            paramLabel = "T",
            description =
                    "The error to allow in a state; the robust methods allow 100 T in the objective, relatively. Default ${DEFAULT-VALUE}.")
    double tolerance = DEFAULTS.tolerance();

    @Option(
            names = "--max-iterations",
            paramLabel = "N",
            description =
                    "By areas, the exchanges between neighbours. At the limit the last iterate is written. Default ${DEFAULT-VALUE}.")
    int maxIterations = DEFAULTS.maxIterations();

    @Option(names = "--threads", paramLabel = "N", description = "Default: all cores. Results do not depend on it.")
    int threads = DEFAULTS.threads();

    Settings settings() {
        Solver chosen = solver != null
                ? Subcommand.choice("--solver", solver, Solver.class)
                : areas != null ? Solver.ADMM : Solver.CENTRAL;
        if (chosen != Solver.CENTRAL && areas == null) {
            throw new IllegalArgumentException("--solver " + solver + " needs --areas");
        }
        return (badThreshold == null ? DEFAULTS : DEFAULTS.withBadThreshold(badThreshold))
                .withMethod(Subcommand.choice("--method", method, Method.class))
                .withSolver(chosen)
                .withLambda(lambda)
                .withPenalty(penalty)
                .withTolerance(tolerance)
                .withMaxIterations(maxIterations)
                .withThreads(threads);
    }

    void apply(StateEstimator.Builder builder, Network network, GridInput input, ReadOptions options) {
        if (exactPolar) {
            builder.exactPolar();
        }
        builder.limits(
                switch (limits) {
                    case "none" -> List.of();
                    case "case" -> VoltageLimit.fromCase(network);
                    default -> BusFiles.limits(input.file(limits), network, options);
                });
    }

    @Nullable
    Areas areas(Network network, GridInput input, ReadOptions options) {
        if (areas == null) {
            return null;
        }
        return switch (areas) {
            case "area" -> Areas.fromCase(network);
            case "zone" -> Areas.fromZones(network);
            default ->
                areas.matches("-?\\d{1,9}")
                        ? Areas.cut(network, Integer.parseInt(areas))
                        : BusFiles.areas(input.file(areas), network, options);
        };
    }

    /** For {@code summary.json}. */
    Map<String, Object> describe(Settings settings) {
        Map<String, Object> described = new LinkedHashMap<>();
        described.put("method", Subcommand.word(settings.method()));
        described.put("solver", Subcommand.word(settings.solver().orElseThrow()));
        described.put("areas", Objects.requireNonNullElse(areas, "none"));
        described.put("lambda", lambda);
        described.put("bad_threshold", settings.badThreshold());
        described.put("limits", limits);
        described.put("penalty", penalty);
        described.put("tolerance", tolerance);
        described.put("max_iterations", maxIterations);
        described.put("threads", settings.threads());
        return described;
    }
}
