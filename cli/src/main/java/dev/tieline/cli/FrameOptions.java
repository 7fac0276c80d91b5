package dev.tieline.cli;

import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.frames.Sampling;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for readings that come at their own times. */
final class FrameOptions {
    @Option(
            names = "--every",
            paramLabel = "SECONDS",
            description =
                    "For readings that come at their own times, in any order: one frame for each such interval, with each meter's last value.")
    @Nullable
    Double every;

    @Option(
            names = "--max-age",
            paramLabel = "SECONDS",
            description = "With --every: a value that is older at the interval's end is missing. Default: no limit.")
    @Nullable
    Double maxAge;

    ReadOptions apply(ReadOptions options, @Nullable Path frames) {
        if (every == null ? maxAge != null : frames == null) {
            throw new IllegalArgumentException(every == null ? "--max-age needs --every" : "--every needs --frames");
        }
        return every == null
                ? options
                : options.withEvery(
                        Sampling.duration("--every", every),
                        Sampling.duration("--max-age", maxAge == null ? Double.POSITIVE_INFINITY : maxAge));
    }

    /** For {@code summary.json}. */
    void describe(Map<String, Object> settings) {
        settings.put("every", Objects.requireNonNullElse(every, "none"));
        settings.put("max_age", maxAge == null || maxAge.isInfinite() ? "none" : maxAge);
    }
}
