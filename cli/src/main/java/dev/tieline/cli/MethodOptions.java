package dev.tieline.cli;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what to minimise, and how well. */
final class MethodOptions {
    private static final Settings DEFAULTS = Settings.defaults();

    @Option(
            names = "--method",
            paramLabel = "NAME",
            description = "huber (default) or wls; centrally also lav, lnr or reweighted.")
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
        return (badThreshold == null ? DEFAULTS : DEFAULTS.withBadThreshold(badThreshold))
                .withMethod(Subcommand.choice("--method", method, Method.class))
                .withLambda(lambda)
                .withTolerance(tolerance)
                .withMaxIterations(maxIterations)
                .withThreads(threads);
    }

    /** For {@code summary.json}. */
    static Map<String, Object> describe(Settings settings) {
        Map<String, Object> described = new LinkedHashMap<>();
        described.put("method", Subcommand.word(settings.method()));
        described.put("solver", Subcommand.word(settings.solver().orElseThrow()));
        described.put("lambda", settings.lambda());
        described.put("bad_threshold", settings.badThreshold());
        described.put("tolerance", settings.tolerance());
        described.put("max_iterations", settings.maxIterations());
        described.put("threads", settings.threads());
        return described;
    }
}
