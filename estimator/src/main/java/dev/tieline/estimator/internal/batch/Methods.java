package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.problem.Options;

/** What the settings ask of the kernel. */
public final class Methods {
    private Methods() {}

    /** The largest normalised residual test and reweighting start from Huber's estimate. */
    public static Options options(Settings settings) {
        Options.Norm norm =
                switch (settings.method()) {
                    case WLS -> Options.Norm.SQUARES;
                    case LAV -> Options.Norm.ABSOLUTE;
                    case HUBER, LNR, REWEIGHTED -> Options.Norm.HUBER;
                };
        return new Options(
                norm, settings.lambda(), settings.tolerance(), settings.maxIterations(), settings.badThreshold());
    }
}
