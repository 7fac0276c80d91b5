package dev.tieline.cli;

import dev.tieline.grid.Diagnosis;
import picocli.CommandLine.Option;

/** The options that ask for causes. */
final class DiagnosisOptions {
    @Option(
            names = "--diagnose",
            description =
                    "Also writes findings.csv: the causes of bad readings, such as a wrong breaker status, a tap or a PMU's clock.")
    boolean isWanted;

    @Option(
            names = "--model-tolerance",
            paramLabel = "SHARE",
            description =
                    "By how much any branch's resistance, reactance and charging may be off without being a finding. Default ${DEFAULT-VALUE}.")
    double modelTolerance = Diagnosis.MODEL_TOLERANCE;
}
