package dev.tieline.spark;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.frames.FrameReader;
import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.jspecify.annotations.Nullable;

/** The frames of one CSV or NumPy file anywhere that Hadoop can reach, through the command line's own readers. */
final class FileFrames implements Iterator<Frame>, AutoCloseable {
    private final String name;
    private final @Nullable Path copy;
    private final FrameReader reader;
    private final Supplier<double[]> arrays;
    private @Nullable Frame next;

    /** The name is one of {@link Labels#names}. */
    FileFrames(String address, Configuration hadoop, String name, MeterTable table, @Nullable Sampling sampling)
            throws IOException {
        org.apache.hadoop.fs.Path file = new org.apache.hadoop.fs.Path(address);
        this.name = name;
        arrays = () -> new double[table.units().length];
        FileSystem system = file.getFileSystem(hadoop);
        copy = system.getUri().getScheme().equals("file")
                ? null
                : Files.createTempFile("tieline-", "-" + file.getName());
        try {
            if (copy != null) {
                try (InputStream in = system.open(file)) {
                    Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
                }
            }
            reader = FrameReader.open(
                    new Source(copy != null ? copy : Path.of(file.toUri().getPath()), null, null, Model::warn),
                    table,
                    sampling);
            next = reader.read(arrays);
        } catch (IOException | RuntimeException e) {
            deleteCopy();
            throw e;
        }
    }

    @Override
    public boolean hasNext() {
        return next != null;
    }

    @Override
    public Frame next() {
        Frame frame = next;
        if (frame == null) {
            throw new NoSuchElementException();
        }
        next = reader.read(arrays);
        return new Frame(Labels.inFile(name, reader.numbersFrames(), frame.label()), frame.readings());
    }

    @Override
    public void close() {
        reader.close();
        deleteCopy();
    }

    private void deleteCopy() {
        try {
            if (copy != null) {
                Files.deleteIfExists(copy);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
