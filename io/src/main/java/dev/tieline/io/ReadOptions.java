package dev.tieline.io;

import dev.tieline.io.internal.text.Source;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What to assume where a text file does not say, and where warnings go. Immutable. */
public final class ReadOptions {
    private final @Nullable Charset encoding;
    private final @Nullable Character decimalMark;
    private final Consumer<String> warnings;

    private ReadOptions(@Nullable Charset encoding, @Nullable Character decimalMark, Consumer<String> warnings) {
        this.encoding = encoding;
        this.decimalMark = decimalMark;
        this.warnings = warnings;
    }

    /** Detects all that it can, and logs warnings to the {@link System.Logger} {@code dev.tieline}. */
    public static ReadOptions defaults() {
        return new ReadOptions(
                null, null, text -> System.getLogger("dev.tieline").log(System.Logger.Level.WARNING, text));
    }

    /** The encoding of files without a byte-order mark. */
    public ReadOptions withEncoding(Charset charset) {
        return new ReadOptions(charset, decimalMark, warnings);
    }

    /** The decimal mark, a point or a comma, for files whose numbers do not show it. */
    public ReadOptions withDecimalMark(char mark) {
        if (mark != '.' && mark != ',') {
            throw new IllegalArgumentException("the decimal mark must be a point or a comma, not " + mark);
        }
        return new ReadOptions(encoding, mark, warnings);
    }

    /** Receives each warning as a line of text. */
    public ReadOptions withWarnings(Consumer<String> sink) {
        return new ReadOptions(encoding, decimalMark, sink);
    }

    Consumer<String> warnings() {
        return warnings;
    }

    Source source(Path file) {
        return new Source(file, encoding, decimalMark, warnings);
    }
}
