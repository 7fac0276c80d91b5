package dev.tieline.cli;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.VoltageLimit;
import dev.tieline.io.BusFiles;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that choose how to estimate. */
final class EstimatorOptions {

    @Mixin
    MethodOptions method = new MethodOptions();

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

    @Option(names = "--areas", paramLabel = "FILE|area|zone|N", description = GridInput.AREAS)
    @Nullable
    String areas;

    @Option(
            names = "--solver",
            paramLabel = "NAME",
            description = "central (default), admm (default with --areas), or admm-classic: the paper's Algorithm 1.")
    @Nullable
    String solver;

    @Option(names = "--penalty", paramLabel = "C", description = "The c of admm-classic. Default ${DEFAULT-VALUE}.")
    double penalty = Settings.defaults().penalty();

    Settings settings() {
        Solver chosen = solver != null
                ? Subcommand.choice("--solver", solver, Solver.class)
                : areas != null ? Solver.ADMM : Solver.CENTRAL;
        if (chosen != Solver.CENTRAL && areas == null) {
            throw new IllegalArgumentException("--solver " + solver + " needs --areas");
        }
        return method.settings().withSolver(chosen).withPenalty(penalty);
    }

    StateEstimator.Builder builder(Measurements measurements, MeterInput meters, GridInput input, ReadOptions options) {
        Network network = measurements.network();
        StateEstimator.Builder builder =
                meters.builder(network, measurements.meters(), input, options).controls(measurements.controls());
        if (exactPolar) {
            builder.exactPolar();
        }
        return builder.limits(
                switch (limits) {
                    case "none" -> List.of();
                    case "case" -> VoltageLimit.fromCase(network);
                    default -> BusFiles.limits(input.file(limits), network, options);
                });
    }

    @Nullable
    Areas areas(Network network, GridInput input, ReadOptions options) {
        return areas == null ? null : input.areas(areas, network, options);
    }

    /** For {@code summary.json}. */
    Map<String, Object> describe(Settings settings, StateEstimator estimator, MeterInput meters) {
        Map<String, Object> described = MethodOptions.describe(settings);
        described.put("areas", Objects.requireNonNullElse(areas, "none"));
        described.put("limits", limits);
        described.put("penalty", penalty);
        described.put("model", estimator.model());
        meters.describe(described);
        return described;
    }
}
