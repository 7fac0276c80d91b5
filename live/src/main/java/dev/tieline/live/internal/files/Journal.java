package dev.tieline.live.internal.files;

import dev.tieline.io.internal.results.FolderLock;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A folder of live results. The present ones have the usual names; those of earlier hours and runs go to the {@link Archive}. One owner. */
public final class Journal implements Store {
    private static final long HOUR = 3600 * Times.SECOND;

    private final Path folder;
    private final ResultRows rows;
    private final FolderLock lock;

    /** Null while new files could not be begun. */
    private @Nullable Segment segment;

    /** The time of the segment's last frame; negative before the first. */
    private long last = -1;

    /** Claims the folder, and sets earlier results aside. It refuses to touch an input. */
    public Journal(Path folder, ResultRows rows, List<Path> inputs) throws IOException {
        this.folder = folder;
        this.rows = rows;
        lock = new FolderLock(folder);
        try {
            for (String name : Archive.NAMES) {
                FolderLock.requireFree(folder.resolve(name), inputs);
            }
            segment();
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    private Segment segment() throws IOException {
        if (segment == null) {
            Archive.setAside(folder);
            segment = new Segment(folder, rows);
            last = -1;
        }
        return segment;
    }

    @Override
    public void write(Solved solved) throws IOException {
        long time = solved.frame().time();
        if (last >= 0 && (time / HOUR != last / HOUR || time <= last)) {
            closeSegment();
        }
        segment().write(rows.format(solved.label(), solved.estimate()));
        last = time;
    }

    @Override
    public void write(List<Skipped> skipped) throws IOException {
        segment().write(skipped);
    }

    @Override
    public void replace(String name, String text) throws IOException {
        Path draft = folder.resolve(".tieline-draft");
        try {
            Files.move(Files.writeString(draft, text), folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private void closeSegment() throws IOException {
        Segment closing = segment;
        segment = null;
        if (closing != null) {
            closing.close();
        }
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            closeSegment();
        }
    }
}
