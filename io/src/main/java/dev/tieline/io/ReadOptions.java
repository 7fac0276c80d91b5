package dev.tieline.io;

import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.text.Source;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What to assume where a text file does not say, and where warnings go. Immutable. */
public final class ReadOptions {

    private final @Nullable Charset encoding;
    private final @Nullable Character decimalMark;
    private final Consumer<String> warnings;
    private final @Nullable Sampling sampling;

    private ReadOptions(
            @Nullable Charset encoding,
            @Nullable Character decimalMark,
            Consumer<String> warnings,
            @Nullable Sampling sampling) {
        this.sampling = sampling;
        this.encoding = encoding;
        this.decimalMark = decimalMark;
        this.warnings = warnings;
    }

    /** Detects all that it can, and logs warnings to the {@link System.Logger} {@code dev.tieline}. */
    public static ReadOptions defaults() {
        return new ReadOptions(
                null, null, text -> System.getLogger("dev.tieline").log(System.Logger.Level.WARNING, text), null);
    }

    /** The encoding of files without a byte-order mark. */
    public ReadOptions withEncoding(Charset charset) {
        return new ReadOptions(charset, decimalMark, warnings, sampling);
    }

    /** The decimal mark, a point or a comma, for files whose numbers do not show it. */
    public ReadOptions withDecimalMark(char mark) {
        if (mark != '.' && mark != ',') {
            throw new IllegalArgumentException("the decimal mark must be a point or a comma, not " + mark);
        }
        return new ReadOptions(encoding, mark, warnings, sampling);
    }

    /** Receives each warning as a line of text. */
    public ReadOptions withWarnings(Consumer<String> sink) {
        return new ReadOptions(encoding, decimalMark, sink, sampling);
    }

    /**
     * For readings that come at their own times, in any order: {@link Frames} gives one frame for each interval in which any falls, labelled by its
     * start. Each meter has its last value up to the interval's end, unless a bad quality has ended that. A large file is sorted in a temporary one.
     */
    public ReadOptions withEvery(Duration interval) {
        return withEvery(interval, Sampling.LONGEST);
    }

    /** The same, where a reading is missing once it is older than this at the interval's end. */
    public ReadOptions withEvery(Duration interval, Duration maxAge) {
        return new ReadOptions(encoding, decimalMark, warnings, Sampling.of(interval, maxAge));
    }

    @Nullable
    Sampling sampling() {
        return sampling;
    }

    Consumer<String> warnings() {
        return warnings;
    }

    Source source(Path file) {
        return new Source(file, encoding, decimalMark, warnings);
    }
}
