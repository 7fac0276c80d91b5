package dev.tieline.live.internal.files;

import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.results.FindingsFile;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.io.internal.results.ResultRows;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Moves a folder's results into a subfolder that is named by their first time. A move that was cut short is completed by the next. */
final class Archive {
    static final List<String> NAMES = Stream.concat(ResultFiles.NAMES.stream(), Stream.of(Segment.SKIPPED.name()))
            .toList();

    private static final String MOVING = ".tieline-moving";
    private static final Pattern TIME = Pattern.compile("\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d");
    private static final int BLOCK = 1 << 16;

    private Archive() {}

    static void setAside(Path folder) throws IOException {
        Path moving = folder.resolve(MOVING);
        List<Path> files =
                NAMES.stream().map(folder::resolve).filter(Files::exists).toList();
        if (Files.notExists(moving) && Files.exists(folder.resolve(Segment.SKIPPED.name()))) {
            if (firstRow(folder.resolve(ResultRows.FRAMES))
                    .or(() -> firstRow(folder.resolve(Segment.SKIPPED.name())))
                    .isEmpty()) {
                // A run that had no frame leaves nothing to keep.
                for (Path file : files) {
                    Files.delete(file);
                }
                return;
            }
            repair(folder, files);
        }
        if (files.isEmpty() && Files.notExists(moving)) {
            return;
        }
        Files.createDirectories(moving);
        for (Path file : files) {
            Files.move(file, moving.resolve(file.getFileName()));
        }
        String name = firstRow(moving.resolve(ResultRows.FRAMES))
                .map(TIME::matcher)
                .filter(Matcher::lookingAt)
                .map(time -> time.group() + "Z")
                .orElseGet(() -> Instant.now().truncatedTo(ChronoUnit.SECONDS).toString())
                .replace(":", "");
        Path place = folder.resolve(name);
        for (int k = 2; Files.exists(place); k++) {
            place = folder.resolve(name + "-" + k);
        }
        Files.move(moving, place, StandardCopyOption.ATOMIC_MOVE);
    }

    private static Optional<String> firstRow(Path table) {
        if (Files.notExists(table)) {
            return Optional.empty();
        }
        try (Stream<String> lines = Files.lines(table, StandardCharsets.ISO_8859_1)) {
            return lines.skip(1).findFirst();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A run that was killed may have left one frame in some files only, or half a row. What {@code frames.csv} lacks is cut off. */
    private static void repair(Path folder, List<Path> files) throws IOException {
        Path frames = folder.resolve(ResultRows.FRAMES);
        if (Files.notExists(frames)) {
            return;
        }
        String last = trim(frames, row -> true);
        String label = last.substring(0, last.indexOf(',') + 1);
        for (Path file : files) {
            String name = file.getFileName().toString();
            if (name.equals(ResultRows.NPY)) {
                trimArray(file, frames);
            } else if (name.equals(Segment.SKIPPED.name())) {
                trim(file, row -> true);
            } else if (name.endsWith(".csv") && !name.equals(FindingsFile.NAME)) {
                // Within one set of files, times only grow.
                trim(
                        file,
                        row -> !TIME.matcher(row).lookingAt()
                                || (TIME.matcher(label).lookingAt()
                                        && (row.startsWith(label) || row.compareTo(label) < 0)));
            }
        }
    }

    /** Cuts a table after its last whole row that is to be kept, and returns that. */
    private static String trim(Path table, Predicate<String> keeps) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(table.toFile(), "rw")) {
            for (long size = BLOCK; ; size *= 4) {
                long from = Math.max(0, file.length() - size);
                byte[] bytes = new byte[Math.toIntExact(file.length() - from)];
                file.seek(from);
                file.readFully(bytes);
                String tail = new String(bytes, StandardCharsets.ISO_8859_1);
                for (int end = tail.lastIndexOf('\n'), start; end >= 0; end = start - 1) {
                    start = tail.lastIndexOf('\n', end - 1) + 1;
                    if ((start > 0 || from == 0) && keeps.test(tail.substring(start, end))) {
                        file.setLength(from + end + 1);
                        return tail.substring(start, end);
                    }
                }
                if (from == 0) {
                    return "";
                }
            }
        }
    }

    private static void trimArray(Path array, Path frames) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(array.toFile(), "rw");
                Stream<String> lines = Files.lines(frames, StandardCharsets.ISO_8859_1)) {
            byte[] header = new byte[NpyWriter.HEADER];
            file.read(header);
            Matcher shape =
                    Pattern.compile("\\(\\d+, (\\d{1,9})\\)").matcher(new String(header, StandardCharsets.ISO_8859_1));
            if (shape.find()) {
                int buses = Integer.parseInt(shape.group(1));
                long rowBytes = 2L * Double.BYTES * buses;
                long rows = Math.min(lines.skip(1).count(), (file.length() - header.length) / rowBytes);
                ByteBuffer mended = NpyWriter.header(rows, buses, true);
                file.setLength(header.length + rows * rowBytes);
                file.getChannel().write(mended, 0);
            }
        }
    }
}
