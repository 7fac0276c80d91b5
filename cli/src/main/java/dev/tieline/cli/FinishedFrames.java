package dev.tieline.cli;

import dev.tieline.cli.internal.report.FrameOutcome;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Status;
import dev.tieline.io.internal.results.ResultRows;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * An area's finished frames, kept beside its results until those are whole, so that a run that is killed can go on. Each record has its length and its checksum
 * in front; the first says which job it is of. One owner.
 */
final class FinishedFrames implements Closeable {
    static final String NAME = ".tieline-progress";

    private static final int HEAD = 2 * Integer.BYTES;

    private final Path path;
    private final RandomAccessFile file;

    FinishedFrames(Path folder) throws IOException {
        path = folder.resolve(NAME);
        file = new RandomAccessFile(path.toFile(), "rw");
    }

    /** Stands for some files' contents and some settings. */
    static String job(List<Path> inputs, Object... settings) throws IOException {
        CRC32 sum = new CRC32();
        for (Path input : inputs.stream().filter(Files::isRegularFile).toList()) {
            try (InputStream in = new CheckedInputStream(Files.newInputStream(input), sum)) {
                in.transferTo(OutputStream.nullOutputStream());
            }
        }
        return sum.getValue() + " " + Summary.version() + " " + Arrays.deepToString(settings);
    }

    /** Hands over the whole frames of an earlier run of the same job, and drops all else. It says whether there was none of another. */
    boolean resume(String job, BiConsumer<FrameOutcome, ResultRows.Formatted> sink) throws IOException {
        byte[] title = job.getBytes(StandardCharsets.UTF_8);
        byte[] found = next();
        if (!Arrays.equals(found, title)) {
            file.setLength(0);
            append(title);
            return found == null;
        }
        for (byte[] record = next(); record != null; record = next()) {
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(record));
            sink.accept(
                    outcome(in),
                    new ResultRows.Formatted(
                            list(in, () -> in.readNBytes(in.readInt())),
                            list(in, in::readDouble).stream()
                                    .mapToDouble(value -> value)
                                    .toArray()));
        }
        return true;
    }

    /** Null at the end, or at a record that is not whole; the file then ends before it. */
    private byte @Nullable [] next() throws IOException {
        long start = file.getFilePointer();
        int length = start + HEAD <= file.length() ? file.readInt() : -1;
        if (length > 0 && start + HEAD + length <= file.length()) {
            int sum = file.readInt();
            byte[] record = new byte[length];
            file.readFully(record);
            if (sum == checksum(record)) {
                return record;
            }
        }
        file.setLength(start);
        return null;
    }

    private static int checksum(byte[] record) {
        CRC32 sum = new CRC32();
        sum.update(record);
        return (int) sum.getValue();
    }

    private void append(byte[] record) throws IOException {
        file.write(ByteBuffer.allocate(HEAD + record.length)
                .putInt(record.length)
                .putInt(checksum(record))
                .put(record)
                .array());
    }

    private interface Reading<T> {
        T read() throws IOException;
    }

    private interface Writing<T> {
        void write(T item) throws IOException;
    }

    private static <T> List<T> list(DataInputStream in, Reading<T> item) throws IOException {
        List<T> items = new ArrayList<>();
        for (int count = in.readInt(); items.size() < count; ) {
            items.add(item.read());
        }
        return items;
    }

    private static <T> void list(DataOutputStream out, List<T> items, Writing<T> writing) throws IOException {
        out.writeInt(items.size());
        for (T item : items) {
            writing.write(item);
        }
    }

    private static FrameOutcome outcome(DataInputStream in) throws IOException {
        return new FrameOutcome(
                in.readUTF(),
                Status.valueOf(in.readUTF()),
                list(in, in::readUTF),
                in.readDouble(),
                in.readInt(),
                list(in, in::readUTF),
                list(
                        in,
                        () -> new BadReading(
                                in.readInt(), in.readDouble(), in.readDouble(), in.readDouble(), List.of())));
    }

    /** A failure is an {@link UncheckedIOException}. */
    void add(FrameOutcome frame, ResultRows.Formatted rows, boolean withVoltages) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeUTF(frame.label());
            out.writeUTF(frame.status().name());
            list(out, frame.notes(), out::writeUTF);
            out.writeDouble(frame.pValue());
            out.writeInt(frame.iterations());
            list(out, frame.unobservable(), out::writeUTF);
            list(out, frame.bad(), bad -> {
                out.writeInt(bad.index());
                out.writeDouble(bad.value());
                out.writeDouble(bad.estimate());
                out.writeDouble(bad.residualSigmas());
            });
            list(out, rows.rows(), table -> {
                out.writeInt(table.length);
                out.write(table);
            });
            list(
                    out,
                    withVoltages ? Arrays.stream(rows.voltages()).boxed().toList() : List.<Double>of(),
                    out::writeDouble);
            append(bytes.toByteArray());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Once the results are in place. */
    void delete() throws IOException {
        close();
        Files.delete(path);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
