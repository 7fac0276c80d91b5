package dev.tieline.io.internal.text;

import dev.tieline.io.InputException;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** A file to read: its bytes, unpacked if need be, its text, and the errors and warnings about it. */
public final class Source {
    private static final int MOST_WARNINGS = 20;
    private static final int HEAD = 4096;
    private static final int SOME = 10;

    public final Path file;
    final @Nullable Character decimalMark;
    private final @Nullable Charset encoding;
    private final Consumer<String> warnings;
    private final Set<String> warned = new HashSet<>();
    /** The content, if it does not come from the file itself. */
    private byte @Nullable [] content;

    private long size = 1;
    private long consumed;
    private boolean packed;

    public Source(Path file, @Nullable Charset encoding, @Nullable Character decimalMark, Consumer<String> warnings) {
        this.file = file;
        this.encoding = encoding;
        this.decimalMark = decimalMark;
        this.warnings = warnings;
    }

    /** A source of the same name, for what was unpacked from this one. */
    public Source holding(byte[] unpacked) {
        Source part = new Source(file, encoding, decimalMark, warnings);
        part.content = unpacked;
        return part;
    }

    /** Another file, to be read with the same options. */
    public Source beside(Path other) {
        return new Source(other, encoding, decimalMark, warnings);
    }

    public InputException error(long line, String cause, String mend) {
        return new InputException(file, line, cause, mend);
    }

    public InputException error(IOException e) {
        if (e instanceof NoSuchFileException) {
            return error(0, "there is no such file", "Check the path");
        }
        if (e instanceof AccessDeniedException) {
            return error(0, "the file may not be read", "Check its permissions");
        }
        if (e instanceof EOFException) {
            return error(0, "the file is truncated", "Copy or export it again");
        }
        if (e instanceof ZipException) {
            return error(0, "the packed data is damaged (" + e.getMessage() + ")", "Copy or pack it again");
        }
        return error(0, "the file cannot be read (" + e.getMessage() + ")", "Check the path and the disk");
    }

    public void warn(long line, String cause, String mend) {
        warn(error(line, cause, mend));
    }

    /** The same for a warning that must not be lost among many others. */
    public void warnAlways(long line, String cause, String mend) {
        warnings.accept(String.valueOf(error(line, cause, mend).getMessage()));
    }

    public void warn(InputException fault) {
        warn(String.valueOf(fault.getMessage()));
    }

    public void warn(String warning) {
        if (warned.size() < MOST_WARNINGS && warned.add(warning)) {
            warnings.accept(warning);
            if (warned.size() == MOST_WARNINGS) {
                warnings.accept(file + ": further warnings about this file are not shown.");
            }
        }
    }

    /** The first few of some names, and how many more there are. */
    public static String some(Collection<String> names) {
        return names.stream().limit(SOME).collect(Collectors.joining(", "))
                + (names.size() > SOME ? " and " + (names.size() - SOME) + " more" : "");
    }

    /** A value, short and printable enough for a message. */
    public static String quote(String text) {
        String shown = text.length() > 40 ? text.substring(0, 40) + "..." : text;
        return "'" + shown.replaceAll("\\p{Cntrl}", "?") + "'";
    }

    public double progress() {
        return Math.min(1, (double) consumed / size);
    }

    /** Whether the file is gzip; known once it has been opened. */
    public boolean isPacked() {
        return packed;
    }

    /** The first bytes, unpacked. */
    public byte[] peek(int length) {
        try (InputStream in = bytes()) {
            return in.readNBytes(length);
        } catch (IOException e) {
            throw error(e);
        }
    }

    /** The content from its start, unpacked if it is gzip. */
    public InputStream bytes() throws IOException {
        if (content != null) {
            return new ByteArrayInputStream(content);
        }
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            throw error(0, "this is not a regular file", "Name a file on disk, not a folder or a pipe");
        }
        size = Math.max(1, Files.size(file));
        consumed = 0;
        InputStream raw =
                new BufferedInputStream(new Counting(Files.newInputStream(file), total -> consumed = total), 1 << 16);
        try {
            raw.mark(2);
            packed = raw.read() == 0x1f && raw.read() == 0x8b;
            raw.reset();
            return packed ? new BufferedInputStream(bounded(new GZIPInputStream(raw, 1 << 16)), 1 << 16) : raw;
        } catch (IOException e) {
            raw.close();
            throw e;
        }
    }

    /** Refuses unpacked data that outgrows the file beyond reason. */
    public InputStream bounded(InputStream unpacked) {
        return new Counting(unpacked, this::checkUnpacked);
    }

    public void checkUnpacked(long total) {
        if (total > Limits.FREELY_UNPACKED + Limits.UNPACKED_RATIO * size) {
            throw error(
                    0,
                    "the file unpacks to over " + Limits.UNPACKED_RATIO + " times its size",
                    "If that is right, unpack it first");
        }
    }

    /** The whole content, for formats that are not streamed. */
    public byte[] allBytes() {
        try (InputStream in = bytes()) {
            byte[] all = size > Limits.GRID_BYTES ? null : in.readNBytes(Limits.GRID_BYTES);
            if (all == null || in.read() >= 0) {
                throw error(0, "a grid file may have 1 GiB, and this has more", "Check that it is the grid");
            }
            return all;
        } catch (IOException e) {
            throw error(e);
        }
    }

    public Reader text(InputStream bytes) throws IOException {
        return TextDecoder.open(this, bytes, encoding);
    }

    /** The whole content as lines. */
    public List<String> lines() {
        try (BufferedReader reader = new BufferedReader(text(new ByteArrayInputStream(allBytes())))) {
            return reader.lines().toList();
        } catch (IOException e) {
            throw error(e);
        } catch (UncheckedIOException e) {
            throw error(Objects.requireNonNull(e.getCause()));
        }
    }

    /** The ASCII characters at the beginning, in whatever encoding: enough to tell a format by. */
    public String head() {
        return new String(peek(HEAD), StandardCharsets.ISO_8859_1)
                .replace("\0", "")
                .replaceFirst("^[\u0080-\u00ff]{1,3}", "");
    }

    /** The file's name in lower case, without the ending of gzip. */
    public String name() {
        return String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", "");
    }

    private static final class Counting extends InputStream {
        private final InputStream in;
        private final LongConsumer listener;
        private long total;

        Counting(InputStream in, LongConsumer listener) {
            this.in = in;
            this.listener = listener;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            int count = in.read(buffer, offset, length);
            total += Math.max(0, count);
            listener.accept(total);
            return count;
        }

        @Override
        public int available() throws IOException {
            return in.available();
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }
}
